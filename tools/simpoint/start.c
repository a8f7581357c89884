#include "tools/simpoint/start.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/names.h"
#include "formats/foreign/words.h"
#include "tools/simpoint/lecuyer.h"
#include "tools/simpoint/vectors.h"

/* Any words will do as labels. A file of -saveLabels has a distance after each. */
static Names read_label_words(Input *input, size_t wanted)
{
    Words words = {.text = text_open(input)};
    Names all = {0}, firsts = {0};
    uint64_t line = 0;
    for (const char *word; (word = words_next(&words)); line = text_line_number(words.text)) {
        names_add(&all, word);
        if (line != text_line_number(words.text))
            names_add(&firsts, word);
    }
    bool with_distances = firsts.count == wanted && all.count == 2 * wanted;
    if (!with_distances && all.count != wanted)
        text_fail(words.text, "the file has %zu labels, for %zu vectors", all.count, wanted);
    text_close(words.text);
    names_free(with_distances ? &all : &firsts);
    return with_distances ? firsts : all;
}

static Matrix centres_from_labels(const char *path, const Dataset *whole)
{
    Input *input = input_open(path);
    Names words = read_label_words(input, whole->vectors.rows), clusters = {0};
    uint32_t *labels = xcalloc(words.count, sizeof *labels);
    for (size_t row = 0; row < words.count; row++) {
        size_t cluster = names_find(&clusters, words.items[row]);
        if (cluster == NAME_ABSENT)
            cluster = names_add(&clusters, words.items[row]);
        if (cluster == CLUSTER_MAX_K)
            fail(input_name(input), "more than the limit of %d different labels", CLUSTER_MAX_K);
        labels[row] = (uint32_t)cluster;
    }
    Matrix centres = dataset_means(whole, labels, clusters.count);
    free(labels);
    names_free(&clusters);
    names_free(&words);
    input_close(input);
    return centres;
}

Matrix start_load(const LoadPaths *load, const Dataset *whole)
{
    if (load->labels)
        return centres_from_labels(load->labels, whole);
    Matrix centres = matrix_load((const char *[MATRIX_FORMATS]){[MATRIX_TEXT] = load->centres});
    if (centres.columns != whole->vectors.columns)
        fail(load->centres, "the centres have %zu dimensions and the vectors %zu", centres.columns,
             whole->vectors.columns);
    if (centres.rows > CLUSTER_MAX_K)
        fail(load->centres, "more than the limit of %d centres", CLUSTER_MAX_K);
    return centres;
}

/* A vector without weight stands for nothing, so the next one with weight takes its place. */
static size_t draw_row(const Matrix *vectors, Lecuyer *generator)
{
    size_t row = (size_t)(lecuyer_unit(generator) * 0x1p31F) % vectors->rows;
    while (vectors->weights[row] == 0)
        row = (row + 1) % vectors->rows;
    return row;
}

/* `squares` holds each vector's distance to the nearest centre before `latest`. */
static size_t furthest_row(const Dataset *whole, const Matrix *centres, uint32_t latest,
                           double *squares)
{
    size_t furthest = 0;
    for (size_t row = 0; row < whole->vectors.rows; row++) {
        double square =
            whole->vectors.weights[row] > 0 ? dataset_square(whole, row, centres, latest) : -1;
        if (latest == 0 || square < squares[row])
            squares[row] = square;
        furthest = squares[row] > squares[furthest] ? row : furthest;
    }
    return furthest;
}

Matrix start_draw(const Dataset *whole, uint32_t k, bool furthest_first, int64_t seed)
{
    const Matrix *vectors = &whole->vectors;
    Lecuyer generator = lecuyer_seeded(seed);
    Matrix centres = matrix_new(k, vectors->columns);
    double *squares = furthest_first ? xcalloc(vectors->rows, sizeof *squares) : NULL;
    for (uint32_t i = 0; i < k; i++) {
        size_t row = squares && i ? furthest_row(whole, &centres, i - 1, squares)
                                  : draw_row(vectors, &generator);
        memcpy(matrix_row(&centres, i), matrix_row(vectors, row),
               vectors->columns * sizeof(double));
    }
    free(squares);
    return centres;
}

bool start_needs_furthest_first(const Dataset *whole)
{
    enum { FEW = 16, MANY_TIMES = 8 };
    const Matrix *vectors = &whole->vectors;
    size_t firsts[FEW], times[FEW] = {0}, distinct = 0;
    for (size_t row = 0; row < vectors->rows; row++) {
        size_t i = 0;
        while (i < distinct && dataset_square(whole, row, vectors, (uint32_t)firsts[i]) > 0)
            i++;
        if (i == FEW)
            return false;
        if (i == distinct)
            firsts[distinct++] = row;
        times[i]++;
    }
    for (size_t i = 0; i < distinct; i++)
        if (times[i] < MANY_TIMES)
            return false;
    return true;
}
