#include "common/sampling/cluster/clusterings.h"

#include <stdlib.h>

void clustering_free(Clustering *clustering)
{
    free(clustering->labels);
    free(clustering->centres);
    *clustering = (Clustering){0};
}

void clusterings_free(Clusterings *clusterings)
{
    for (size_t i = 0; i < clusterings->tried_count; i++)
        clustering_free(&clusterings->tried[i]);
    free(clusterings->tried);
    free(clusterings->space.coordinates);
    *clusterings = (Clusterings){0};
}
