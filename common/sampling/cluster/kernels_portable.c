/* The kernels in the compiler's generic vectors: SSE2 on any x86-64, NEON on AArch64. */
#include <math.h>
#include <stdint.h>

#define WIDTH 4
#define KERNEL
#define KERNELS kernels_portable

typedef float Floats __attribute__((vector_size(WIDTH * 4), may_alias));

static inline Floats lanes_sqrt(Floats a)
{
    return (Floats){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

static inline Floats lanes_min(Floats a, Floats b)
{
    __typeof__(a < b) less = a < b;
    return (Floats)((less & (__typeof__(less))a) | (~less & (__typeof__(less))b));
}

static inline float lanes_least(Floats a)
{
    a = lanes_min(a, (Floats){a[2], a[3], a[0], a[1]});
    return a[0] < a[1] ? a[0] : a[1];
}

/* A bit for each lane in which a < b. */
static inline unsigned lanes_below(Floats a, Floats b)
{
    __typeof__(a < b) less = a < b;
    return (unsigned)((less[0] & 1) | (less[1] & 2) | (less[2] & 4) | (less[3] & 8));
}

#include "common/sampling/cluster/kernels_body.h"
