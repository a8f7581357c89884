/* SimPoint 3.2's command line. Paths point into argv, and are NULL unless given. Wrong usage, and
 * options that contradict each other, end the tool with status 2. */
#ifndef PHASEKIT_SIMPOINT_SETTINGS_H
#define PHASEKIT_SIMPOINT_SETTINGS_H

#include "common/sampling/cluster/kmeans.h"
#include "common/sampling/cluster/search.h"
#include "formats/foreign/matrix.h"

typedef struct {
    const char *profile, *vectors[MATRIX_FORMATS], *projection[MATRIX_FORMATS];
    const char *vector_weights, *centres, *labels;
} LoadPaths;

typedef struct {
    const char *vectors[MATRIX_FORMATS], *projection[MATRIX_FORMATS], *vector_weights;
    const char *first_centres, *final_centres, *labels, *points, *weights;
} SavePaths;

typedef struct {
    LoadPaths load;
    SavePaths save;
    bool save_all, equal_weights, furthest_first;
    size_t dimensions;                                                  /* 0 for no projection */
    uint64_t stated_vectors, stated_dimensions, sample_size, verbosity; /* 0 unless given */
    int64_t start_seed, projection_seed, sample_seed;
    KList list; /* empty for a search, or a start from a file */
    uint32_t max_k;
    unsigned starts, iterations, threads;
    double threshold, coverage;
} Settings;

void settings_parse(Settings *settings, int argc, char **argv);

#endif
