#include "tools/simpoint/save.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/output.h"

typedef struct {
    uint32_t id;
    size_t interval; /* the nearest to the centre */
    double weight, distance;
} Cluster;

void save_inputs(const SavePaths *paths, const Matrix *vectors, const Matrix *projection)
{
    for (MatrixFormat format = 0; format < MATRIX_FORMATS; format++) {
        if (paths->projection[format])
            matrix_write(projection, paths->projection[format], format);
        if (paths->vectors[format])
            matrix_write(vectors, paths->vectors[format], format);
    }
    if (paths->vector_weights) {
        Output *output = output_open(paths->vector_weights, OUTPUT_TEXT);
        for (size_t row = 0; row < vectors->rows; row++)
            fprintf(output_file(output), "%.20g\n", vectors->weights[row]);
        output_commit(output);
    }
}

static Output *open_suffixed(const char *path, const char *suffix)
{
    char *name = xasprintf("%s%s", path, suffix);
    Output *output = output_open(name, OUTPUT_TEXT);
    free(name);
    return output;
}

static void save_centres(const char *path, const char *suffix, const Matrix *centres)
{
    char *name = xasprintf("%s%s", path, suffix);
    matrix_write(centres, name, MATRIX_TEXT);
    free(name);
}

/* Returns every cluster, and saves the labels on the way if `output` is not NULL. */
static Cluster *find_points(const Dataset *whole, Matrix *centres, Output *output)
{
    uint32_t *labels = dataset_assign(whole, centres);
    Cluster *clusters = xcalloc(centres->rows, sizeof *clusters);
    for (uint32_t id = 0; id < centres->rows; id++)
        clusters[id] = (Cluster){.id = id, .weight = centres->weights[id], .distance = INFINITY};
    for (size_t row = 0; row < whole->vectors.rows; row++) {
        Cluster *cluster = &clusters[labels[row]];
        double distance = sqrt(dataset_square(whole, row, centres, labels[row]));
        if (output)
            fprintf(output_file(output), "%u %g\n", labels[row], distance);
        if (whole->vectors.weights[row] > 0 && distance < cluster->distance) {
            cluster->interval = row;
            cluster->distance = distance;
        }
    }
    if (output)
        output_commit(output);
    free(labels);
    return clusters;
}

/* Those that have weight. */
static void save_points(const SavePaths *paths, const char *suffix, const Cluster *clusters,
                        size_t k)
{
    Output *points = paths->points ? open_suffixed(paths->points, suffix) : NULL;
    Output *weights = paths->weights ? open_suffixed(paths->weights, suffix) : NULL;
    double total = 0;
    for (size_t i = 0; i < k; i++)
        total += clusters[i].weight;
    for (const Cluster *cluster = clusters; cluster < clusters + k; cluster++) {
        if (points && cluster->weight > 0)
            fprintf(output_file(points), "%zu %u\n", cluster->interval, cluster->id);
        if (weights && cluster->weight > 0)
            fprintf(output_file(weights), "%g %u\n", cluster->weight / total, cluster->id);
    }
    if (points)
        output_commit(points);
    if (weights)
        output_commit(weights);
}

/* Among equals the later cluster counts as larger, as in SimPoint. */
static int largest_first(const void *a, const void *b)
{
    const Cluster *left = a, *right = b;
    if (left->weight != right->weight)
        return left->weight > right->weight ? -1 : 1;
    return left->id > right->id ? -1 : 1;
}

static void keep_largest(Cluster *clusters, size_t k, double coverage)
{
    Cluster *sorted = xmemdup(clusters, k, sizeof *clusters);
    qsort(sorted, k, sizeof *sorted, largest_first);
    double covered = 0;
    for (size_t i = 0; i < k; i++) {
        if (covered >= coverage)
            clusters[sorted[i].id].weight = 0;
        covered += sorted[i].weight;
    }
    free(sorted);
}

void save_run(const Settings *settings, const Dataset *whole, Run *run, size_t number)
{
    const SavePaths *paths = &settings->save;
    char *suffix = settings->save_all ? xasprintf(".run_%zu_k_%u", number, run->k) : xstrdup("");
    if (paths->first_centres) {
        free(dataset_assign(whole, &run->first_centres));
        save_centres(paths->first_centres, suffix, &run->first_centres);
    }
    if (paths->final_centres)
        save_centres(paths->final_centres, suffix, &run->centres);
    size_t k = run->centres.rows;
    Cluster *clusters = find_points(whole, &run->centres,
                                    paths->labels ? open_suffixed(paths->labels, suffix) : NULL);
    save_points(paths, suffix, clusters, k);
    if (settings->coverage < 1) {
        char *partial = xasprintf(".lpt%g%s", settings->coverage, suffix);
        keep_largest(clusters, k, settings->coverage);
        save_points(paths, partial, clusters, k);
        free(partial);
    }
    free(clusters);
    free(suffix);
}
