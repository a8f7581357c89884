#include "tools/simpoint/projector.h"

#include "common/base/alloc.h"
#include "common/sampling/cluster/clusterings.h"
#include "common/sampling/cluster/projection.h"
#include "tools/simpoint/lecuyer.h"

enum { MAX_DRAWS = 1 << 25 };

struct Projector {
    size_t dimensions, count, capacity;
    Lecuyer generator;
    float *draws;
    Projection *hashed;
};

Projector *projector_new(size_t dimensions, int64_t seed)
{
    Projector *projector = xmalloc(sizeof *projector);
    *projector = (Projector){.dimensions = dimensions,
                             .generator = lecuyer_seeded(seed),
                             .hashed = projection_new(dimensions, (uint64_t)seed)};
    return projector;
}

void projector_free(Projector *projector)
{
    projection_free(projector->hashed);
    free(projector->draws);
    free(projector);
}

static void add_hashed(const Projector *projector, uint64_t id, double share, double *vector)
{
    double row[CLUSTER_MAX_DIMENSIONS];
    projection_apply(projector->hashed, &(Frequency){id, 1}, 1, 1, row);
    for (size_t d = 0; d < projector->dimensions; d++)
        vector[d] += share * row[d];
}

void projector_add(Projector *projector, uint64_t id, double share, double *vector)
{
    size_t dimensions = projector->dimensions;
    if (id == 0 || id > MAX_DRAWS / dimensions) {
        add_hashed(projector, id, share, vector);
        return;
    }
    while (projector->count < id * dimensions) {
        GROW(projector->draws, projector->capacity, projector->count + 1);
        projector->draws[projector->count++] = lecuyer_unit(&projector->generator);
    }
    const float *draws = projector->draws + (id - 1) * dimensions;
    for (size_t d = 0; d < dimensions; d++)
        vector[d] += share * (draws[d] * 2.0 - 1);
}
