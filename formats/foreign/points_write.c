#include "formats/foreign/points_write.h"

#include <inttypes.h>

#include "common/base/diag.h"
#include "common/base/number.h"

/* No exponent, which some readers refuse. */
#define WEIGHT "%.12f"

void points_write_simpoints(FILE *file, const Sample *sample)
{
    for (size_t i = 0; i < sample->point_count; i++) {
        if (sample->points[i].span > 1)
            fail(NULL, "a points file cannot hold regions of several intervals; write --regions");
        fprintf(file, "%" PRIu64 " %zu\n", sample->points[i].interval, i);
    }
}

void points_write_weights(FILE *file, const Sample *sample)
{
    for (size_t i = 0; i < sample->point_count; i++)
        fprintf(file, WEIGHT " %zu\n", sample->points[i].weight, i);
}

void points_write_regions(FILE *file, const Sample *sample, const Population *population,
                          uint64_t warmup)
{
    fputs("id\tinterval\tstart\tlength\twarmup\twarmup_start\tweight\tstratum\n", file);
    for (size_t i = 0; i < sample->point_count; i++) {
        const Point *point = &sample->points[i];
        uint64_t start = population_start(population, point->interval);
        uint64_t before = min_u64(warmup, start);
        fprintf(file, "%zu\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\t", i, point->interval, start,
                population_length(population, point->interval, point->span));
        fprintf(file, "%" PRIu64 "\t%" PRIu64 "\t" WEIGHT "\t%" PRIu32 "\n", before, start - before,
                point->weight, point->stratum);
    }
}

void points_write_pinpoints(FILE *file, const Sample *sample, const Population *population)
{
    fputs("# comment,thread-id,region-id,simulation-region-start-icount,"
          "simulation-region-end-icount,region-weight\n",
          file);
    for (size_t i = 0; i < sample->point_count; i++) {
        const Point *point = &sample->points[i];
        uint64_t before = population_start(population, point->interval);
        fprintf(file, "cluster %zu from slice %" PRIu64 ",0,%zu,", i, point->interval, i + 1);
        fprintf(file, "%" PRIu64 ",%" PRIu64 "," WEIGHT "\n", before + (before > 0),
                population_start(population, point->interval + point->span), point->weight);
    }
}
