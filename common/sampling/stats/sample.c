#include "common/sampling/stats/sample.h"

#include "common/base/alloc.h"
#include "common/base/number.h"

/* A stream's values depend on this, so a new one must travel with the sample. */
static const double RIDGE_SHARE = 0.01;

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

/* One draw shows no spread, so sections are paired with a neighbour; an odd last one makes three.
 * The differences between neighbours then count as error, which errs on the safe side. */
static uint32_t group_of(const Sample *sample, uint32_t stratum)
{
    if (sample->method != METHOD_SECTIONS)
        return stratum;
    return (uint32_t)min_u64(stratum / 2, max_u64(sample->stratum_count / 2, 1) - 1);
}

Design sample_design(const Sample *sample, const Point *points, size_t count, uint64_t span,
                     bool whole)
{
    Design design = {.count = count,
                     .weights = xcalloc(count, sizeof(double)),
                     .member = xcalloc(count, sizeof(uint32_t)),
                     .groups = xcalloc(sample->stratum_count, sizeof(Group)),
                     .group_count = whole ? sample->stratum_count : 0};
    size_t *drawn = xcalloc(sample->stratum_count, sizeof *drawn);
    for (size_t i = 0; i < count; i++)
        drawn[points[i].stratum]++;
    for (uint32_t h = 0; h < sample->stratum_count; h++) {
        Group *group = &design.groups[group_of(sample, h)];
        group->drawn += drawn[h];
        group->units += (double)stratum_units(&sample->strata[h], span);
        group->outlook = sample->outlooks ? sample->outlooks[h] : (Outlook){0};
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t stratum = points[i].stratum;
        design.weights[i] =
            (double)stratum_units(&sample->strata[stratum], span) / (double)drawn[stratum];
        design.member[i] = group_of(sample, stratum);
    }
    free(drawn);
    if (whole)
        calibrate(&design, &sample->covariates, RIDGE_SHARE);
    return design;
}

void sample_weigh_draws(Sample *sample, const Population *population)
{
    Point *points = sample->points;
    size_t count = sample->point_count;
    points_sort(points, count);
    Design design = sample_design(sample, points, count, points_span(points, count), true);
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += points[i].weight =
            design.weights[i] *
            (double)population_length(population, points[i].interval, points[i].span);
    for (size_t i = 0; i < count && total > 0; i++)
        points[i].weight /= total;
    design_free(&design);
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
    sample->first_size = before->first_size;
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
    free(sample->outlooks);
    covariates_free(&sample->covariates);
    free(sample->points);
    free(sample->strata);
    free(sample->labels);
    free(sample->scores);
    *sample = (Sample){0};
}
