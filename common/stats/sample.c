#include "common/stats/sample.h"

#include "common/base/alloc.h"

const char *const method_names[METHOD_COUNT + 1] = {
    "simpoint",   "early", "variance", "stratified",  "random", "sections",
    "systematic", "all",   "imported", "transparent", "mix",    NULL};

Sample sample_of_all(const Population *population)
{
    Stratum whole = {population->intervals, population->instructions};
    Sample sample = {.method = METHOD_ALL,
                     .points = xcalloc(population->intervals, sizeof(Point)),
                     .point_count = population->intervals,
                     .strata = xmemdup(&whole, 1, sizeof whole),
                     .stratum_count = 1};
    for (uint64_t i = 0; i < population->intervals; i++) {
        double weight = (double)population_length(population, i, 1) / (double)whole.instructions;
        sample.points[i] = (Point){.interval = i, .span = 1, .weight = weight};
    }
    return sample;
}

static int compare_interval(const void *key, const void *point)
{
    uint64_t wanted = *(const uint64_t *)key, held = ((const Point *)point)->interval;
    return (wanted > held) - (wanted < held);
}

const Point *sample_find(const Sample *sample, uint64_t interval)
{
    if (sample->point_count == 0)
        return NULL;
    return bsearch(&interval, sample->points, sample->point_count, sizeof(Point), compare_interval);
}

void sample_free(Sample *sample)
{
    free(sample->points);
    free(sample->strata);
    free(sample->labels);
    free(sample->scores);
    *sample = (Sample){0};
}
