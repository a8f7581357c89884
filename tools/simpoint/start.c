#include "tools/simpoint/start.h"

#include "common/base/alloc.h"
#include "common/base/names.h"
#include "formats/foreign/words.h"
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
