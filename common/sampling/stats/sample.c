#include "common/sampling/stats/sample.h"

#include "common/base/alloc.h"
#include "common/base/number.h"

const char *const method_names[METHOD_COUNT + 1] = {
    "simpoint",   "early", "variance", "stratified",  "random", "sections",
    "systematic", "all",   "imported", "transparent", "mix",    NULL};

bool sample_is_random(const Sample *sample)
{
    Method method = sample->method;
    return sample->pilot_draws || method == METHOD_STRATIFIED || method == METHOD_RANDOM ||
           method == METHOD_SECTIONS || method == METHOD_SYSTEMATIC || method == METHOD_TRANSPARENT;
}

uint64_t stratum_units(const Stratum *stratum, uint64_t span)
{
    return (stratum->intervals + span - 1) / span;
}

uint64_t points_span(const Point *points, size_t count)
{
    uint64_t span = 1;
    for (size_t i = 0; i < count; i++)
        span = max_u64(span, points[i].span);
    return span;
}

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

static int compare_points(const void *left, const void *right)
{
    return compare_interval(&((const Point *)left)->interval, right);
}

void points_sort(Point *points, size_t count)
{
    qsort(points, count, sizeof *points, compare_points);
}

Point *sample_whole(const Sample *sample, size_t *count)
{
    *count = sample->point_count + sample->earlier_count;
    Point *points = xcalloc(*count, sizeof *points);
    for (size_t i = 0; i < *count; i++)
        points[i] =
            i < sample->point_count ? sample->points[i] : sample->earlier[i - sample->point_count];
    if (sample->earlier_count)
        points_sort(points, *count);
    return points;
}

void sample_set_strata(Sample *sample, const Population *population, const uint32_t *labels,
                       size_t count)
{
    sample->labels = xmemdup(labels, population->intervals, sizeof *labels);
    sample->label_count = population->intervals;
    sample->strata = xcalloc(count, sizeof *sample->strata);
    sample->stratum_count = count;
    for (uint64_t i = 0; i < population->intervals; i++) {
        sample->strata[labels[i]].intervals++;
        sample->strata[labels[i]].instructions += population_length(population, i, 1);
    }
}

void sample_weigh_draws(Sample *sample, const Population *population)
{
    Point *points = sample->points;
    size_t count = sample->point_count;
    points_sort(points, count);
    size_t *drawn = xcalloc(sample->stratum_count, sizeof *drawn);
    for (size_t i = 0; i < count; i++)
        drawn[points[i].stratum]++;
    uint64_t span = points_span(points, count);
    double total = 0;
    for (Point *point = points; point < points + count; point++) {
        point->weight = (double)stratum_units(&sample->strata[point->stratum], span) /
                        (double)drawn[point->stratum] *
                        (double)population_length(population, point->interval, point->span);
        total += point->weight;
    }
    for (size_t i = 0; i < count && total > 0; i++)
        points[i].weight /= total;
    free(drawn);
}

bool sample_set_earlier(Sample *sample, const Sample *before)
{
    Sample known = {0};
    known.points = sample_whole(before, &known.point_count);
    sample->earlier = xcalloc(known.point_count, sizeof *sample->earlier);
    size_t kept = 0;
    for (size_t i = 0; i < sample->point_count; i++) {
        if (sample_find(&known, sample->points[i].interval))
            sample->earlier[sample->earlier_count++] = sample->points[i];
        else
            sample->points[kept++] = sample->points[i];
    }
    sample->point_count = kept;
    free(known.points);
    return sample->earlier_count == known.point_count;
}

bool sample_extends(const Sample *sample, const Sample *round)
{
    Sample whole = {0};
    whole.points = sample_whole(sample, &whole.point_count);
    bool extends = sample->method == round->method && sample->seed == round->seed &&
                   sample->first_size == round->first_size &&
                   (sample->earlier_count || sample->point_count == round->point_count);
    for (size_t i = 0; extends && i < round->point_count; i++) {
        const Point *point = sample_find(&whole, round->points[i].interval);
        extends = point && point->span == round->points[i].span;
    }
    free(whole.points);
    return extends;
}

void sample_free(Sample *sample)
{
    for (size_t i = 0; i < sample->bound_count; i++)
        free(sample->bounds[i].machine);
    free(sample->bounds);
    free(sample->earlier);
    free(sample->points);
    free(sample->strata);
    free(sample->labels);
    free(sample->scores);
    *sample = (Sample){0};
}
