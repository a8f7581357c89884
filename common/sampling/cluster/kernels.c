#include "common/sampling/cluster/kernels.h"

#include "common/base/vector.h"

const Kernels *kernels_chosen(void)
{
    switch (vector_width()) {
#ifdef __x86_64__
    case VECTOR_AVX512: return &kernels_avx512;
    case VECTOR_AVX2: return &kernels_avx2;
#endif
    default: return &kernels_portable;
    }
}
