#include "tools/proj-cluster/gather.h"

#include <inttypes.h>
#include <math.h>

#include "common/base/alloc.h"
#include "common/base/paths.h"
#include "formats/foreign/bb.h"
#include "formats/kinds/profile.h"

enum { MOST_SCALING = 10 };

typedef struct {
    Space *space;
    size_t capacity;
} Rows;

static float *add_row(Rows *rows, const double *projected)
{
    Space *space = rows->space;
    GROW(space->coordinates, rows->capacity, (space->count + 1) * space->dimensions);
    float *row = space_row(space, space->count++);
    for (size_t d = 0; d < space->code_dimensions; d++)
        row[d] = (float)projected[d];
    return row;
}

static void add_text_interval(void *context, const BbInterval *interval)
{
    add_row(context, interval->projected);
}

static void gather_text(Input *input, const GatherOptions *options, StreamWriter *out, Study *study,
                        Space *space)
{
    Rows rows = {.space = space};
    BbConsumer consumer = {.projection = options->projection,
                           .threads = options->threads,
                           .context = &rows,
                           .interval = add_text_interval};
    study->population.interval_length = options->interval_length;
    bb_read(input, &consumer, &study->population);
    study->has_population = true;
    study->driver = xstrdup("");
    study->label = xstrdup(path_base(input_name(input)));
    study_add_history(study, "%s", options->history);
    study_write_run(out, study);
    input_close(input);
}

static void project_intervals(ProfileReader *profile, const Projection *projection, Space *space)
{
    Rows rows = {.space = space};
    Frequency *terms = NULL;
    size_t capacity = 0;
    double projected[CLUSTER_MAX_DIMENSIONS];
    for (const IntervalProfile *interval; (interval = profile_next(profile));) {
        GROW(terms, capacity, interval->block_count);
        double total = 0;
        for (size_t i = 0; i < interval->block_count; i++) {
            const BlockCount *block = &interval->blocks[i];
            terms[i] = (Frequency){block->block, (double)block->instructions};
            total += terms[i].count;
        }
        projection_apply(projection, terms, interval->block_count, total, projected);
        float *row = add_row(&rows, projected);
        for (size_t d = space->code_dimensions; d < space->dimensions; d++)
            row[d] = interval->features[d - space->code_dimensions];
    }
    free(terms);
}

/* The variances of a range of dimensions, weighted by instructions and added up. */
static double spread(const Space *space, const Population *population, size_t first, size_t end)
{
    double squares = 0, total = 0, means[CLUSTER_MAX_DIMENSIONS] = {0};
    for (size_t i = 0; i < space->count; i++) {
        double weight = (double)population_length(population, i, 1);
        total += weight;
        for (size_t d = first; weight > 0 && d < end; d++) {
            double difference = space_row(space, i)[d] - means[d];
            means[d] += difference * (weight / total);
            squares += difference * difference * weight * (1 - weight / total);
        }
    }
    return squares / total;
}

/* Gives the features, together, as much spread as the code. Their units are alike, so one factor
 * serves them all. It is bounded, lest the side that hardly changes be blown up into noise. */
static void scale_features(Space *space, const Population *population)
{
    double code = spread(space, population, 0, space->code_dimensions);
    double features = spread(space, population, space->code_dimensions, space->dimensions);
    double scale = features > 0 ? sqrt(code / features) : 1;
    space->feature_scale = fmin(fmax(scale, 1.0 / MOST_SCALING), MOST_SCALING);
    for (size_t i = 0; i < space->count; i++)
        for (size_t d = space->code_dimensions; d < space->dimensions; d++)
            space_row(space, i)[d] = (float)(space_row(space, i)[d] * space->feature_scale);
}

static void gather_stream(Input *input, const GatherOptions *options, StreamWriter *out,
                          Study *study, Space *space)
{
    StreamReader *stream = stream_open(input);
    const char *name = stream_name(stream);
    stream_require(stream, KIND_BIT(STREAM_PROFILE));
    study_read_run(stream, study);
    uint64_t length = study->population.interval_length;
    if (options->interval_length && options->interval_length != length)
        fail(name,
             "the profile has intervals of %" PRIu64 " instructions, not %" PRIu64
             "; leave out -i, or give it to bbv-profile",
             length, options->interval_length);
    space->dimensions += study->features.count;
    if (space->dimensions > CLUSTER_MAX_DIMENSIONS)
        fail(name, "with the profile's %zu features there are more than %d dimensions; lower --dim",
             study->features.count, CLUSTER_MAX_DIMENSIONS);
    study_add_history(study, "%s", options->history);
    study_write_run(out, study);

    ProfileReader *profile = profile_reader_new(stream, study, out);
    project_intervals(profile, options->projection, space);
    profile_reader_free(profile);
    if (study->population.instructions == 0)
        fail(name, "the profile has no instructions; check --skip and the region of interest");
    if (study->features.count)
        scale_features(space, &study->population);
    stream_close(stream);
}

void gather(Input *input, const GatherOptions *options, StreamWriter *out, Study *study,
            Space *space)
{
    space->dimensions = space->code_dimensions = projection_dimensions(options->projection);
    if (stream_recognised(input))
        gather_stream(input, options, out, study, space);
    else
        gather_text(input, options, out, study, space);
    study_write_population(out, study);
}
