#include "formats/kinds/sample_codec.h"

#include <math.h>

#include "common/base/alloc.h"

enum { MAX_COVARIATES = 2048 };

static void put_points(Buffer *out, const Point *points, size_t count)
{
    put_varint(out, count);
    for (size_t i = 0; i < count; i++) {
        put_varint(out, points[i].interval - (i ? points[i - 1].interval : 0));
        put_varint(out, points[i].span);
        put_varint(out, points[i].stratum);
        put_f64(out, points[i].weight);
    }
}

/* The first release's frames end before this, and its readers stop there. */
static void put_calibration(Buffer *out, const Sample *sample)
{
    const Covariates *covariates = &sample->covariates;
    for (size_t i = 0; i < sample->stratum_count; i++) {
        put_f64(out, sample->outlooks[i].spread);
        put_f64(out, sample->outlooks[i].looseness);
    }
    put_varint(out, covariates->dimensions);
    for (size_t d = 0; d < covariates->dimensions; d++)
        put_f64(out, covariates->totals[d]);
    for (size_t i = 0; i < (sample->point_count + sample->earlier_count) * covariates->dimensions;
         i++)
        put_f32(out, covariates->values[i]);
}

void put_sample(Buffer *out, const Sample *sample)
{
    put_varint(out, sample->method);
    put_u64(out, sample->seed);
    put_varint(out, sample->stratum_count);
    for (size_t i = 0; i < sample->stratum_count; i++) {
        put_varint(out, sample->strata[i].intervals);
        put_varint(out, sample->strata[i].instructions);
    }
    put_points(out, sample->points, sample->point_count);
    put_varint(out, sample->label_count);
    for (size_t i = 0; i < sample->label_count; i++)
        put_varint(out, sample->labels[i]);
    put_varint(out, sample->score_count);
    for (size_t i = 0; i < sample->score_count; i++) {
        put_varint(out, sample->scores[i].k);
        put_f64(out, sample->scores[i].score);
    }
    put_points(out, sample->earlier, sample->earlier_count);
    put_varint(out, sample->first_size);
    put_varint(out, sample->pilot_draws);
    put_varint(out, sample->bound_count);
    for (size_t i = 0; i < sample->bound_count; i++) {
        put_string(out, sample->bounds[i].machine);
        put_f64(out, sample->bounds[i].cpi);
        put_f64(out, sample->bounds[i].deviation);
        put_f64(out, sample->bounds[i].cpi_error);
    }
    if (sample->outlooks)
        put_calibration(out, sample);
}

static void get_strata(Cursor *in, const Population *population, Sample *sample)
{
    sample->stratum_count = get_count(in, 2);
    cursor_require(in, sample->stratum_count > 0, "the sample has no strata");
    sample->strata = xcalloc(sample->stratum_count, sizeof *sample->strata);
    for (size_t i = 0; i < sample->stratum_count; i++) {
        Stratum *stratum = &sample->strata[i];
        stratum->intervals = get_bounded(in, population->intervals, "a stratum's size");
        stratum->instructions = get_bounded(in, population->instructions, "a stratum's length");
    }
}

static Point *get_points(Cursor *in, const Population *population, size_t strata, size_t *count)
{
    *count = get_count(in, 3 + sizeof(double));
    Point *points = xcalloc(*count, sizeof *points);
    uint64_t interval = 0;
    for (size_t i = 0; i < *count; i++) {
        uint64_t step = get_varint(in);
        cursor_require(in, (step || !i) && step < population->intervals - interval,
                       "a point is repeated or lies past the end");
        Point *point = &points[i];
        point->interval = interval += step;
        point->span = get_bounded(in, population->intervals - interval, "a point's span");
        point->stratum = (uint32_t)get_bounded(in, strata - 1, "a point's stratum");
        point->weight = get_f64(in);
        cursor_require(in, point->span && point->weight >= 0 && isfinite(point->weight),
                       "a point has no span or a wrong weight");
    }
    return points;
}

static void get_clustering(Cursor *in, const Population *population, Sample *sample)
{
    sample->label_count = get_count(in, 1);
    cursor_require(in, !sample->label_count || sample->label_count == population->intervals,
                   "the labels do not match the intervals");
    sample->labels = xcalloc(sample->label_count, sizeof *sample->labels);
    for (size_t i = 0; i < sample->label_count; i++)
        sample->labels[i] = (uint32_t)get_bounded(in, sample->stratum_count - 1, "a label");
    sample->score_count = get_count(in, 1 + sizeof(double));
    sample->scores = xcalloc(sample->score_count, sizeof *sample->scores);
    for (size_t i = 0; i < sample->score_count; i++) {
        sample->scores[i].k = (uint32_t)get_bounded(in, UINT32_MAX, "k");
        sample->scores[i].score = get_f64(in);
    }
}

static void get_rounds(Cursor *in, const Population *population, Sample *sample)
{
    sample->earlier = get_points(in, population, sample->stratum_count, &sample->earlier_count);
    for (size_t i = 0; i < sample->earlier_count; i++)
        cursor_require(in, !sample_find(sample, sample->earlier[i].interval),
                       "a point lies in two rounds");
    sample->first_size = get_bounded(in, population->intervals, "the first round's size");
}

static void get_pilot(Cursor *in, Sample *sample)
{
    sample->pilot_draws = get_varint(in);
    sample->bound_count = get_count(in, 1 + sizeof(double));
    sample->bounds = xcalloc(sample->bound_count, sizeof *sample->bounds);
    for (size_t i = 0; i < sample->bound_count; i++) {
        PilotBound *bound = &sample->bounds[i];
        bound->machine = get_string(in);
        bound->cpi = get_f64(in);
        bound->deviation = get_f64(in);
        bound->cpi_error = get_f64(in);
        cursor_require(in,
                       bound->cpi > 0 && bound->deviation >= 0 && bound->cpi_error >= 0 &&
                           isfinite(bound->cpi + bound->deviation + bound->cpi_error),
                       "a pilot's bound is wrong");
    }
}

/* Calibration takes each point for one of the intervals of its stratum. */
static void check_calibrated_points(Cursor *in, const Sample *sample)
{
    size_t count;
    Point *points = sample_whole(sample, &count);
    bool sound = sample->method == METHOD_STRATIFIED && sample->label_count;
    for (const Point *point = points; point < points + count && sound; point++)
        sound = point->span == 1 && point->weight > 0 && sample->strata[point->stratum].intervals;
    free(points);
    cursor_require(in, sound, "a calibrated sample has a wrong point");
}

static void get_calibration(Cursor *in, Sample *sample)
{
    check_calibrated_points(in, sample);
    sample->outlooks = xcalloc(sample->stratum_count, sizeof *sample->outlooks);
    for (size_t i = 0; i < sample->stratum_count; i++) {
        double spread = get_f64(in), looseness = get_f64(in);
        cursor_require(in, spread > 0 && isfinite(spread) && looseness >= 0 && looseness <= 1,
                       "a stratum's outlook is wrong");
        sample->outlooks[i] = (Outlook){spread, looseness};
    }
    Covariates *covariates = &sample->covariates;
    size_t count = sample->point_count + sample->earlier_count;
    size_t dimensions = covariates->dimensions =
        get_count(in, sizeof(double) + count * sizeof(float));
    cursor_require(in, dimensions <= MAX_COVARIATES, "the sample has too many covariates");
    covariates->totals = xcalloc(dimensions, sizeof(double));
    covariates->values = xcalloc(count, dimensions * sizeof(float));
    double sum = 0;
    for (size_t d = 0; d < dimensions; d++)
        sum += covariates->totals[d] = get_f64(in);
    for (size_t i = 0; i < count * dimensions; i++)
        sum += covariates->values[i] = get_f32(in);
    cursor_require(in, isfinite(sum), "a covariate is not a number");
}

void get_sample(Cursor *in, const Population *population, Sample *sample)
{
    sample->method = (Method)get_bounded(in, METHOD_COUNT - 1, "the sampling method's number");
    sample->seed = get_u64(in);
    get_strata(in, population, sample);
    sample->points = get_points(in, population, sample->stratum_count, &sample->point_count);
    cursor_require(in, sample->point_count > 0, "the sample has no points");
    get_clustering(in, population, sample);
    get_rounds(in, population, sample);
    get_pilot(in, sample);
    if (cursor_left(in))
        get_calibration(in, sample);
}
