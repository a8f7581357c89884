#include "common/base/vector.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/diag.h"

VectorWidth vector_width(void)
{
    const char *limit = getenv("PHASEKIT_VECTOR");
    bool widest = !limit || !*limit || strcmp(limit, "avx512") == 0;
    if (!widest && strcmp(limit, "portable") == 0)
        return VECTOR_PORTABLE;
    if (!widest && strcmp(limit, "avx2") != 0)
        fail(NULL, "PHASEKIT_VECTOR is '%s'; set it to portable, avx2 or avx512", limit);
#ifdef __x86_64__
    if (widest && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return VECTOR_AVX512;
    if (__builtin_cpu_supports("avx2"))
        return VECTOR_AVX2;
#endif
    return VECTOR_PORTABLE;
}
