/* The kernels in 256-bit vectors. */
#include "common/sampling/cluster/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define WIDTH 8
#define KERNEL __attribute__((target("avx2")))
#define KERNELS kernels_avx2

typedef __m256 Floats;

#define lanes_sqrt _mm256_sqrt_ps
#define lanes_min _mm256_min_ps

KERNEL static inline float lanes_least(Floats a)
{
    __m128 four = _mm_min_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1));
    __m128 two = _mm_min_ps(four, _mm_movehl_ps(four, four));
    return _mm_cvtss_f32(_mm_min_ss(two, _mm_movehdup_ps(two)));
}

KERNEL static inline unsigned lanes_below(Floats a, Floats b)
{
    return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
}

#include "common/sampling/cluster/kernels_body.h"
#endif
