/* The kernels in 512-bit vectors. */
#include "common/sampling/cluster/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define WIDTH 16
#define KERNEL __attribute__((target("avx512f,avx512dq")))
#define KERNELS kernels_avx512

typedef __m512 Floats;

#define lanes_sqrt _mm512_sqrt_ps
#define lanes_min _mm512_min_ps
#define lanes_least _mm512_reduce_min_ps

KERNEL static inline unsigned lanes_below(Floats a, Floats b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

#include "common/sampling/cluster/kernels_body.h"
#endif
