#include "common/cluster/kernels.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/diag.h"

const Kernels *kernels_chosen(void)
{
    const char *limit = getenv("PHASEKIT_VECTOR");
    bool widest = !limit || !*limit || strcmp(limit, "avx512") == 0;
    if (!widest && strcmp(limit, "portable") == 0)
        return &kernels_portable;
    if (!widest && strcmp(limit, "avx2") != 0)
        fail(NULL, "PHASEKIT_VECTOR is '%s'; set it to portable, avx2 or avx512", limit);
#ifdef __x86_64__
    if (widest && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return &kernels_avx512;
    if (__builtin_cpu_supports("avx2"))
        return &kernels_avx2;
#endif
    return &kernels_portable;
}
