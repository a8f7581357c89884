#include "tools/simpoint/vectors.h"

#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "formats/foreign/bb.h"
#include "formats/foreign/place.h"
#include "formats/foreign/words.h"
#include "tools/simpoint/projector.h"

typedef struct {
    const char *name;
    Matrix vectors;
    const Matrix *matrix; /* a loaded projection */
    Projector *projector; /* or a random one */
    uint64_t largest_id;
    bool has_id_zero;
    /* Without a projection the width is known only at the end, so the terms wait here. */
    Frequency *terms;
    size_t *ends, term_count, term_capacity, end_capacity;
} Loader;

Matrix matrix_load(const char *const paths[MATRIX_FORMATS])
{
    MatrixFormat format = paths[MATRIX_TEXT] ? MATRIX_TEXT : MATRIX_BINARY;
    if (!paths[format])
        return (Matrix){0};
    Input *input = input_open(paths[format]);
    Matrix matrix = matrix_read(input, format);
    input_close(input);
    return matrix;
}

/* Ids count from 1. Id 0, which SimPoint refuses, takes a place after all the others. */
static uint64_t place_of(uint64_t id, uint64_t places)
{
    return (id ? id : places) - 1;
}

static uint64_t places_needed(const Loader *loader, size_t across)
{
    if (loader->largest_id >= MATRIX_MAX_CELLS / across)
        fail(loader->name,
             "block id %" PRIu64 " needs a matrix of over the limit of 2^28 values; "
             "project with -dim, and save no projection matrix",
             loader->largest_id);
    return loader->largest_id + loader->has_id_zero;
}

static void note_ids(Loader *loader, const BbInterval *interval)
{
    for (size_t i = 0; i < interval->term_count; i++) {
        loader->largest_id = max_u64(loader->largest_id, interval->terms[i].id);
        loader->has_id_zero |= interval->terms[i].id == 0;
    }
}

static void add_projected(void *context, const BbInterval *interval)
{
    Loader *loader = context;
    note_ids(loader, interval);
    double *row = matrix_add_row(&loader->vectors, interval->total);
    for (size_t i = 0; i < interval->term_count && interval->total > 0; i++)
        projector_add(loader->projector, interval->terms[i].id,
                      interval->terms[i].count / interval->total, row);
}

static void add_through_matrix(void *context, const BbInterval *interval)
{
    Loader *loader = context;
    const Matrix *matrix = loader->matrix;
    note_ids(loader, interval);
    if (loader->largest_id > matrix->rows - loader->has_id_zero)
        fail(place_in(loader->name, interval->line),
             "the projection matrix has %zu rows, too few for block id %" PRIu64
             "; was it saved for another profile?",
             matrix->rows, loader->largest_id);
    double *row = matrix_add_row(&loader->vectors, interval->total);
    for (size_t i = 0; i < interval->term_count && interval->total > 0; i++) {
        const double *entries = matrix_row(matrix, place_of(interval->terms[i].id, matrix->rows));
        double share = interval->terms[i].count / interval->total;
        for (size_t d = 0; d < matrix->columns; d++)
            row[d] += share * entries[d];
    }
}

static void add_unprojected(void *context, const BbInterval *interval)
{
    Loader *loader = context;
    note_ids(loader, interval);
    GROW(loader->terms, loader->term_capacity, loader->term_count + interval->term_count + 1);
    memcpy(loader->terms + loader->term_count, interval->terms,
           interval->term_count * sizeof(Frequency));
    loader->term_count += interval->term_count;
    GROW(loader->ends, loader->end_capacity, loader->vectors.rows + 1);
    loader->ends[loader->vectors.rows] = loader->term_count;
    matrix_add_row(&loader->vectors, interval->total);
}

static void spread_terms(Loader *loader)
{
    size_t rows = loader->vectors.rows;
    Matrix dense = matrix_new(rows, places_needed(loader, rows));
    for (size_t row = 0, i = 0; row < rows; row++) {
        double total = dense.weights[row] = loader->vectors.weights[row];
        for (; i < loader->ends[row]; i++)
            matrix_row(&dense, row)[place_of(loader->terms[i].id, dense.columns)] +=
                total > 0 ? loader->terms[i].count / total : 0;
    }
    matrix_free(&loader->vectors);
    loader->vectors = dense;
    free(loader->terms);
    free(loader->ends);
}

static Matrix spell_out(const Loader *loader)
{
    size_t columns = loader->vectors.columns;
    Matrix matrix = matrix_new(places_needed(loader, columns), columns);
    for (uint64_t id = !loader->has_id_zero; id <= loader->largest_id; id++) {
        size_t row = place_of(id, matrix.rows);
        projector_add(loader->projector, id, 1, matrix_row(&matrix, row));
        matrix.weights[row] = 1 / (double)matrix.rows;
    }
    return matrix;
}

static void check_stated(const Loader *loader, const Settings *settings)
{
    if (settings->stated_vectors && settings->stated_vectors != loader->vectors.rows)
        fail(loader->name, "the profile has %zu intervals, not the %" PRIu64 " of -numFVs",
             loader->vectors.rows, settings->stated_vectors);
    if (settings->stated_dimensions && settings->stated_dimensions < loader->largest_id)
        fail(loader->name, "the profile has block id %" PRIu64 ", above the %" PRIu64 " of -FVDim",
             loader->largest_id, settings->stated_dimensions);
}

static Matrix load_profile(const Settings *settings, Matrix *matrix)
{
    *matrix = matrix_load(settings->load.projection);
    Input *input = input_open(settings->load.profile);
    Loader loader = {.name = input_name(input), .matrix = matrix, .vectors.columns = 1};
    BbConsumer consumer = {.threads = settings->threads,
                           .fractions = true,
                           .context = &loader,
                           .interval = add_unprojected};
    if (matrix->rows) {
        loader.vectors.columns = matrix->columns;
        consumer.interval = add_through_matrix;
    } else if (settings->dimensions) {
        loader.vectors.columns = settings->dimensions;
        consumer.interval = add_projected;
        loader.projector = projector_new(settings->dimensions, settings->projection_seed);
    }
    bb_read(input, &consumer, NULL);
    check_stated(&loader, settings);
    if (loader.ends)
        spread_terms(&loader);
    if (loader.projector) {
        if (settings->save.projection[MATRIX_TEXT] || settings->save.projection[MATRIX_BINARY])
            *matrix = spell_out(&loader);
        projector_free(loader.projector);
    }
    input_close(input);
    return loader.vectors;
}

static void load_weights(const char *path, Matrix *vectors)
{
    Input *input = input_open(path);
    Words words = {.text = text_open(input)};
    for (size_t row = 0; row < vectors->rows; row++) {
        double weight = vectors->weights[row] = words_number(&words, "a weight for each vector");
        if (weight < 0 || weight > 0x1p62)
            text_fail(words.text, "a weight is negative or too large");
    }
    if (words_next(&words))
        text_fail(words.text, "there are more weights than the %zu vectors", vectors->rows);
    text_close(words.text);
    input_close(input);
}

Matrix vectors_load(const Settings *settings, Matrix *projection)
{
    const LoadPaths *load = &settings->load;
    Matrix vectors =
        load->profile ? load_profile(settings, projection) : matrix_load(load->vectors);
    if (load->vector_weights)
        load_weights(load->vector_weights, &vectors);
    double total = 0;
    for (size_t row = 0; row < vectors.rows; row++) {
        /* An empty interval keeps its index, but stands for nothing. */
        if (settings->equal_weights)
            vectors.weights[row] = !load->profile || vectors.weights[row] > 0;
        total += vectors.weights[row];
    }
    if (total == 0)
        fail(load->vector_weights, "every vector's weight is 0");
    for (size_t row = 0; row < vectors.rows; row++)
        vectors.weights[row] /= total;
    return vectors;
}
