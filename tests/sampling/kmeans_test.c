/* The pruned, vectorised k-means against plain double-precision arithmetic. */
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/sampling/cluster/lloyd.h"
#include "common/sampling/cluster/projection.h"
#include "common/sampling/cluster/search.h"
#include "tests/support/check.h"

/* Points scattered by up to `noise` about `blobs` centres, which take turns. */
static Space blobs_of(size_t count, size_t dimensions, size_t blobs, double noise, uint64_t seed)
{
    Space space = {.count = count, .dimensions = dimensions, .code_dimensions = dimensions};
    space.coordinates = xcalloc(count * dimensions, sizeof(float));
    Rng scatter = rng_seeded(seed, blobs);
    for (size_t i = 0; i < count; i++) {
        Rng centre = rng_seeded(seed, i % blobs);
        for (size_t d = 0; d < dimensions; d++)
            space_row(&space, i)[d] = (float)(rng_unit(&centre) + noise * rng_unit(&scatter));
    }
    return space;
}

static Clustering cluster(const Space *space, const double *weights, uint32_t k,
                          KmeansOptions options)
{
    PointSet *points = point_set_new(space, weights);
    Clustering clustering = kmeans(points, k, &options);
    point_set_free(points);
    return clustering;
}

static double square_to(const Space *space, size_t row, const double *centre)
{
    double square = 0;
    for (size_t d = 0; d < space->dimensions; d++)
        square += pow(space_row(space, row)[d] - centre[d], 2);
    return square;
}

static double *means_of(const Space *space, const double *weights, const uint32_t *labels, size_t k)
{
    size_t dimensions = space->dimensions;
    double *means = xcalloc(k * dimensions, sizeof *means), *totals = xcalloc(k, sizeof *totals);
    for (size_t i = 0; i < space->count; i++)
        totals[labels[i]] += weights[i];
    for (size_t i = 0; i < space->count; i++)
        for (size_t d = 0; d < dimensions && weights[i] > 0; d++)
            means[labels[i] * dimensions + d] +=
                weights[i] / totals[labels[i]] * space_row(space, i)[d];
    free(totals);
    return means;
}

static void check_nearest(const Space *space, const uint32_t *labels, const double *centres,
                          size_t k)
{
    for (size_t i = 0; i < space->count; i++) {
        double own = sqrt(square_to(space, i, centres + labels[i] * space->dimensions));
        for (size_t c = 0; c < k; c++)
            CHECK_THAT(own <= sqrt(square_to(space, i, centres + c * space->dimensions)) + 1e-5,
                       "point %zu of %zu is nearer to centre %zu", i, space->count, c);
    }
}

static double *random_weights(size_t count, Rng *rng)
{
    double *weights = xcalloc(count, sizeof *weights);
    for (size_t i = 0; i < count; i++)
        weights[i] = (double)rng_below(rng, 10) + (i == 0);
    return weights;
}

TEST(bounds_never_hide_a_nearer_centre)
{
    for (uint64_t seed = 0; seed < 30; seed++) {
        Rng rng = rng_seeded(seed, 0);
        size_t count = 50 + rng_below(&rng, 600), k = 2 + rng_below(&rng, 40);
        Space space = blobs_of(count, 1 + rng_below(&rng, 20), 1 + seed % 7, 0.3, seed);
        double *weights = random_weights(count, &rng);
        PointSet *points = point_set_new(&space, weights);
        Lloyd *lloyd = lloyd_new(points, space.coordinates, (uint32_t)k, EMPTY_TO_ORIGIN);
        uint32_t *labels = lloyd_labels(lloyd);
        for (unsigned step = 1; step <= 12; step++) {
            double *means = means_of(&space, weights, labels, k);
            lloyd_run(lloyd, step, 0);
            free(labels);
            labels = lloyd_labels(lloyd);
            check_nearest(&space, labels, means, k);
            free(means);
        }
        free(labels);
        lloyd_free(lloyd);
        point_set_free(points);
        free(weights);
        free(space.coordinates);
    }
}

TEST(centres_are_weighted_means_and_the_distortion_is_theirs)
{
    enum { COUNT = 500, DIMENSIONS = 15, K = 12 };
    Rng rng = rng_seeded(1, 0);
    Space space = blobs_of(COUNT, DIMENSIONS, 5, 0.4, 1);
    double *weights = random_weights(COUNT, &rng), distortion = 0, total = 0;
    Clustering found = cluster(&space, weights, K, (KmeansOptions){0});
    CHECK_EQ(found.k, K);
    double *means = means_of(&space, weights, found.labels, K);
    for (size_t i = 0; i < (size_t)K * DIMENSIONS; i++)
        CHECK_NEAR(found.centres[i], means[i], 1e-12);
    for (size_t i = 0; i < COUNT; i++) {
        distortion +=
            weights[i] * square_to(&space, i, means + (size_t)found.labels[i] * DIMENSIONS);
        total += weights[i];
    }
    CHECK_NEAR(found.distortion, distortion * COUNT / total, 1e-9);
    free(means);
    free(weights);
    clustering_free(&found);
    free(space.coordinates);
}

TEST(separate_blobs_are_found_and_numbered_as_they_appear)
{
    Space space = blobs_of(1000, 15, 25, 0.01, 2);
    Clustering found = cluster(&space, NULL, 25, (KmeansOptions){0});
    for (size_t i = 0; i < space.count; i++)
        CHECK_EQ(found.labels[i], i % 25);
    clustering_free(&found);
    free(space.coordinates);
}

TEST(k_falls_to_the_number_of_distinct_points)
{
    for (size_t distinct = 1; distinct <= 33; distinct += 8) {
        Space space = blobs_of(distinct * 3, 4, distinct, 0, 3);
        Clustering found = cluster(&space, NULL, CLUSTER_MAX_K, (KmeansOptions){0});
        CHECK_EQ(found.k, distinct);
        CHECK(found.distortion == 0 && isfinite(found.bic));
        clustering_free(&found);
        free(space.coordinates);
    }
}

TEST(a_weightless_point_makes_no_cluster)
{
    Space space = {.count = 4, .dimensions = 1, .coordinates = (float[]){100, 0, 1, 1}};
    Clustering found = cluster(&space, (const double[]){0, 1, 1, 1}, 3, (KmeansOptions){0});
    CHECK_EQ(found.k, 2);
    CHECK_EQ(found.labels[0], found.labels[2]);
    CHECK_NEAR(found.centres[found.labels[0]], 1, 0);
    clustering_free(&found);
}

TEST(coordinates_whose_squares_overflow_still_get_labels)
{
    Space space = blobs_of(100, 3, 100, 0, 4);
    for (size_t i = 0; i < 300; i++)
        space.coordinates[i] *= i % 2 ? 3e38F : -3e38F;
    Clustering found = cluster(&space, NULL, 7, (KmeansOptions){0});
    for (size_t i = 0; i < space.count; i++)
        CHECK(found.labels[i] < found.k);
    clustering_free(&found);
    free(space.coordinates);
}

TEST(an_emptied_centre_moves_to_the_furthest_point)
{
    Space space = {.count = 4, .dimensions = 1, .coordinates = (float[]){1, 2, 3, 9}};
    PointSet *points = point_set_new(&space, NULL);
    Lloyd *lloyd = lloyd_new(points, (const float[]){2, 50}, 2, EMPTY_TO_FURTHEST_POINT);
    lloyd_run(lloyd, 10, 0);
    CHECK_NEAR(lloyd_distortion(lloyd), 2, 1e-9);
    lloyd_free(lloyd);
    point_set_free(points);
}

TEST(bic_has_its_closed_form)
{
    /* Four points, two dimensions, two equal clusters, a variance of 1. */
    double expected = 4 * (-(log(2 * M_PI) + 1) + log(0.5)) - 6 * log(4) / 2;
    CHECK_NEAR(kmeans_bic(4, 2, (const double[]){0.5, 0.5}, 2, 8), expected, 1e-12);
}

TEST(projection_entries_are_uniform_and_columns_independent)
{
    enum { ROWS = 20000, COLUMNS = 20 };
    Projection *projection = projection_new(COLUMNS, 1);
    double row[COLUMNS], sums[COLUMNS] = {0}, products[COLUMNS][COLUMNS] = {0};
    for (uint64_t id = 0; id < ROWS; id++) {
        projection_apply(projection, &(Frequency){id, 7}, 1, 7, row);
        for (size_t i = 0; i < COLUMNS; i++) {
            CHECK(row[i] >= -1 && row[i] < 1);
            sums[i] += row[i];
            for (size_t j = 0; j < COLUMNS; j++)
                products[i][j] += row[i] * row[j];
        }
    }
    for (size_t i = 0; i < COLUMNS; i++) {
        CHECK_NEAR(sums[i] / ROWS, 0, 0.02);
        for (size_t j = 0; j < COLUMNS; j++)
            CHECK_NEAR(products[i][j] / ROWS, i == j ? 1.0 / 3 : 0, 0.012);
    }
    projection_free(projection);
}

TEST(projection_ignores_the_order_and_the_scale_of_counts)
{
    Projection *projection = projection_new(15, 1);
    double one[15], other[15];
    projection_apply(projection, (Frequency[]){{1, 11}, {2, 70001}, {1ULL << 40, 3}}, 3, 70015,
                     one);
    projection_apply(projection, (Frequency[]){{1ULL << 40, 9}, {1, 33}, {2, 210003}}, 3, 210045,
                     other);
    for (size_t d = 0; d < 15; d++)
        CHECK_NEAR(one[d], other[d], 0);
    projection_free(projection);
}

static double score_that_levels_off(void *context, uint32_t *k)
{
    KList *tried = context;
    tried->values[tried->count++] = *k;
    *k = *k > 12 ? 12 : *k;
    return fmin(*k, 6);
}

static void check_list(const KList *list, const uint32_t *expected, size_t count)
{
    CHECK_EQ(list->count, count);
    CHECK(memcmp(list->values, expected, count * sizeof *expected) == 0);
}

TEST(bisection_closes_on_the_threshold_below_the_distinct_points)
{
    KList tried = {0};
    search_bisect(500, 0.9, score_that_levels_off, &tried);
    check_list(&tried, (const uint32_t[]){1, 500, 6, 3, 4, 5}, 6);
}

TEST(lists_of_k)
{
    KList list;
    CHECK(k_list_parse("7,2:4,10:5:22,3,9:-2:6", &list));
    check_list(&list, (const uint32_t[]){7, 2, 3, 4, 10, 15, 20, 9}, 8);
    CHECK(k_list_parse("1:1000,1000:1", &list) && list.count == 1000);
    const char *const wrong[] = {"", "0", "1001", "3,", "1:0:5", "1:2:3:4", "2.5", "-3", "1:", "k"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        CHECK_THAT(!k_list_parse(wrong[i], &list), "'%s' is taken", wrong[i]);
}
