#include "formats/kinds/sample_codec.h"

#include <math.h>

#include "common/base/alloc.h"

void put_sample(Buffer *out, const Sample *sample)
{
    put_varint(out, sample->method);
    put_u64(out, sample->seed);
    put_varint(out, sample->stratum_count);
    for (size_t i = 0; i < sample->stratum_count; i++) {
        put_varint(out, sample->strata[i].intervals);
        put_varint(out, sample->strata[i].instructions);
    }
    put_varint(out, sample->point_count);
    for (size_t i = 0; i < sample->point_count; i++) {
        const Point *point = &sample->points[i];
        put_varint(out, point->interval - (i ? point[-1].interval : 0));
        put_varint(out, point->span);
        put_varint(out, point->stratum);
        put_f64(out, point->weight);
    }
    put_varint(out, sample->label_count);
    for (size_t i = 0; i < sample->label_count; i++)
        put_varint(out, sample->labels[i]);
    put_varint(out, sample->score_count);
    for (size_t i = 0; i < sample->score_count; i++) {
        put_varint(out, sample->scores[i].k);
        put_f64(out, sample->scores[i].score);
    }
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

static void get_points(Cursor *in, const Population *population, Sample *sample)
{
    sample->point_count = get_count(in, 3 + sizeof(double));
    cursor_require(in, sample->point_count > 0, "the sample has no points");
    sample->points = xcalloc(sample->point_count, sizeof *sample->points);
    uint64_t interval = 0;
    for (size_t i = 0; i < sample->point_count; i++) {
        uint64_t step = get_varint(in);
        cursor_require(in, (step || !i) && step < population->intervals - interval,
                       "a point is repeated or lies past the end");
        Point *point = &sample->points[i];
        point->interval = interval += step;
        point->span = get_bounded(in, population->intervals - interval, "a point's span");
        point->stratum = (uint32_t)get_bounded(in, sample->stratum_count - 1, "a point's stratum");
        point->weight = get_f64(in);
        cursor_require(in, point->span && point->weight >= 0 && isfinite(point->weight),
                       "a point has no span or a wrong weight");
    }
}

void get_sample(Cursor *in, const Population *population, Sample *sample)
{
    sample->method = (Method)get_bounded(in, METHOD_COUNT - 1, "the sampling method's number");
    sample->seed = get_u64(in);
    get_strata(in, population, sample);
    get_points(in, population, sample);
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
