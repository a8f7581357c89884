#include "common/sampling/cluster/projection.h"

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/sampling/cluster/kernels.h"

enum { ENTRY_SCALE = 1 << 15 };

struct Projection {
    size_t dimensions;
    uint64_t salt;
    ColumnKeys *keys;
    const Kernels *kernels;
};

Projection *projection_new(size_t dimensions, uint64_t seed)
{
    Rng rng = rng_seeded(seed, UINT64_MAX); /* k-means numbers its streams from 0 */
    Projection *projection = xmalloc(sizeof *projection);
    *projection = (Projection){.dimensions = dimensions,
                               .salt = rng_next(&rng),
                               .keys = xcalloc_aligned(packs_for(dimensions), sizeof(ColumnKeys)),
                               .kernels = kernels_chosen()};
    for (size_t d = 0; d < dimensions; d++) {
        uint64_t bits = rng_next(&rng);
        projection->keys[d / LANES].low[d % LANES] = (uint32_t)bits | 1;
        projection->keys[d / LANES].high[d % LANES] = (uint32_t)(bits >> 32) | 1;
    }
    return projection;
}

void projection_free(Projection *projection)
{
    free(projection->keys);
    free(projection);
}

size_t projection_dimensions(const Projection *projection)
{
    return projection->dimensions;
}

void projection_apply(const Projection *projection, const Frequency *terms, size_t count,
                      double total, double *row)
{
    double sums[LANES];
    for (size_t d = 0; d < projection->dimensions; d++) {
        if (d % LANES == 0)
            projection->kernels->project(&projection->keys[d / LANES], projection->salt, terms,
                                         count, sums);
        row[d] = total > 0 ? sums[d % LANES] / (total * ENTRY_SCALE) : 0;
    }
}
