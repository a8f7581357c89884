/* The estimator against R's survey package and closed forms. */
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/paths.h"
#include "common/base/text.h"
#include "common/sampling/stats/observations.h"
#include "common/sampling/stats/quantile.h"
#include "common/sampling/stats/target.h"
#include "formats/foreign/results_table.h"
#include "tests/support/check.h"

enum { MAX_POINTS = 64, MAX_NUMBERS = 6 };

static Input *open_fixture(const char *name)
{
    char *relative = xasprintf("../tests/fixtures/survey/%s", name), *path = data_path(relative);
    Input *input = input_open(path);
    free(path);
    free(relative);
    return input;
}

/* The numbers of each line that begins with the design's name. Returns the count of lines. */
static size_t read_lines(const char *name, const char *design, double lines[][MAX_NUMBERS])
{
    Input *input = open_fixture(name);
    TextReader *reader = text_open(input);
    size_t count = 0;
    for (char *line; (line = text_next_line(reader, NULL));) {
        if (strcmp(strsep(&line, "\t"), design) != 0)
            continue;
        for (size_t i = 0; line; i++)
            lines[count][i] = strtod(strsep(&line, "\t"), NULL);
        count++;
    }
    text_close(reader);
    input_close(input);
    return count;
}

static Sample recorded_sample(const char *design, Method method, const Population *population)
{
    double lines[MAX_POINTS][MAX_NUMBERS] = {{0}};
    Sample sample = {.method = method,
                     .point_count = read_lines("points.tsv", design, lines),
                     .points = xcalloc(MAX_POINTS, sizeof(Point)),
                     .strata = xcalloc(MAX_POINTS, sizeof(Stratum))};
    for (size_t i = 0; i < sample.point_count; i++) {
        uint32_t stratum = (uint32_t)lines[i][2];
        sample.points[i] = (Point){(uint64_t)lines[i][0], (uint64_t)lines[i][1], stratum, 0};
        sample.strata[stratum].intervals = (uint64_t)lines[i][3];
        sample.stratum_count = stratum + 1;
    }
    sample_weigh_draws(&sample, population);
    return sample;
}

static void check_ratio(const Observations *observations, const char *above, size_t machine_below,
                        const char *below, const double *expected, double tolerance)
{
    const Names *columns = &observations->results->machines->columns;
    double *y = observed_counts(observations, 0, names_find(columns, above));
    double *x = observed_counts(observations, machine_below, names_find(columns, below));
    Estimate estimate = survey_ratio(&observations->design, y, x, 0.95);
    CHECK_NEAR(estimate.value, expected[0], tolerance);
    CHECK_NEAR(estimate.standard_error, expected[1], tolerance);
    CHECK(estimate.high - estimate.value >= 1.96 * expected[1]);
    CHECK(estimate.value - estimate.low >= 1.96 * expected[1]);
    free(x);
    free(y);
}

/* On the misses and the accesses, without a ridge, which R does not have. */
static void calibrate_as_r(Observations *observations)
{
    const MachineResults *fast = &observations->results->machines[1];
    size_t columns[] = {names_find(&fast->columns, "l1d.misses"),
                        names_find(&fast->columns, "l1d.accesses")};
    float values[2 * MAX_POINTS];
    double totals[2];
    for (size_t d = 0; d < 2; d++) {
        totals[d] = rows_sum(fast, (RowRange){0, fast->row_count}, columns[d]);
        for (size_t i = 0; i < observations->design.count; i++)
            values[2 * i + d] =
                (float)results_row(fast, observations->points[i].interval)[columns[d]];
    }
    calibrate(&observations->design, &(Covariates){2, values, totals}, 0);
}

static void check_against_r(const char *design, Method method)
{
    Population population = {.interval_length = 10000, .intervals = 240, .instructions = 2393700};
    Results results = {0};
    Input *table = open_fixture("run.tsv");
    results_table_read(table, &results);
    input_close(table);
    Sample sample = recorded_sample(design, method, &population);
    double expected[1][MAX_NUMBERS] = {{0}};
    CHECK_EQ(read_lines("expected.tsv", design, expected), 1);
    Observations observations = observations_match(&population, &sample, &results);
    bool calibrated = strcmp(design, "calibrated") == 0;
    double tolerance = calibrated ? 1e-7 : 1e-12;
    if (calibrated)
        calibrate_as_r(&observations);
    check_ratio(&observations, "cycles", 0, "instructions", &expected[0][0], tolerance);
    check_ratio(&observations, "cycles", 1, "cycles", &expected[0][2], tolerance);
    check_ratio(&observations, "l1d.misses", 0, "l1d.accesses", &expected[0][4], tolerance);
    observations_free(&observations);
    sample_free(&sample);
    results_free(&results);
}

TEST(random_sample_equals_r)
{
    check_against_r("random", METHOD_RANDOM);
}

TEST(stratified_sample_equals_r)
{
    check_against_r("stratified", METHOD_STRATIFIED);
}

TEST(calibrated_sample_equals_r)
{
    check_against_r("calibrated", METHOD_STRATIFIED);
}

TEST(cluster_sample_equals_r)
{
    check_against_r("clusters", METHOD_RANDOM);
}

TEST(collapsed_sections_equal_r)
{
    check_against_r("sections", METHOD_SECTIONS);
}

TEST(multipliers_equal_r)
{
    CHECK_NEAR(normal_multiplier(0.95), 1.95996398454, 1e-10);
    CHECK_NEAR(normal_multiplier(0.997), 2.96773792534, 1e-10);
    CHECK_NEAR(student_multiplier(0.95, 1), 12.7062047362, 1e-8);
    CHECK_NEAR(student_multiplier(0.95, 2.5), 3.57465484200, 1e-8);
    CHECK_NEAR(student_multiplier(0.95, 59), 2.00099537809, 1e-8);
    CHECK_NEAR(student_multiplier(0.999, 3), 12.9239786367, 1e-8);
    CHECK_NEAR(student_multiplier(0.5, 10), 0.699812061312, 1e-8);
    CHECK_NEAR(student_multiplier(0.99, 1e5), 2.57587846991, 1e-7);
}

static double ones[] = {1, 1, 1, 1};

/* Four units drawn from `units`. */
static Design simple_design(Group *group, double units)
{
    static uint32_t member[4];
    *group = (Group){.drawn = 4, .units = units};
    return (Design){4, ones, member, group, .group_count = 1};
}

TEST(a_symmetric_sample_gets_students_interval)
{
    Group group;
    Design design = simple_design(&group, 16);
    Estimate mean = survey_ratio(&design, (double[]){7, 9, 11, 13}, ones, 0.95);
    double error = sqrt((1 - 4.0 / 16) * (20.0 / 3) / 4);
    CHECK_NEAR(mean.standard_error, error, 1e-12);
    CHECK_NEAR(mean.low, 10 - 3.18244630528 * error, 1e-8);
    CHECK_NEAR(mean.high, 10 + 3.18244630528 * error, 1e-8);
}

TEST(a_long_tail_stretches_only_its_own_side)
{
    Group group;
    Design design = simple_design(&group, 1e9);
    Estimate mean = survey_ratio(&design, (double[]){9, 9, 9, 13}, ones, 0.95);
    double skewness = (3 * -1.0 + 27) / 64; /* over an error of 1 */
    CHECK_NEAR(mean.low, 10 - 3.18244630528, 1e-6);
    CHECK_NEAR(mean.high, 10 + 3.18244630528 + skewness * (2 * 3.84145882 + 1) / 6, 1e-6);
}

/* Two strata of two draws each. Returns the variance of a unit, summed over both. */
static double guarded_variance(double *y, Outlook first, Outlook second)
{
    Group groups[] = {{2, 1e12, first, 0}, {2, 1e12, second, 0}};
    Design design = {4, ones, (uint32_t[]){0, 0, 1, 1}, groups, .group_count = 2};
    return 8 * pow(survey_ratio(&design, y, ones, 0.95).guarded_error, 2);
}

TEST(a_calm_stratum_borrows_the_pooled_variance_by_its_spread)
{
    double y[] = {10, 10, 9, 11};
    CHECK_NEAR(guarded_variance(y, (Outlook){0}, (Outlook){0}), 0.7 * 1 + 2, 1e-6);
    CHECK_NEAR(guarded_variance(y, (Outlook){3, 0}, (Outlook){1, 0}), 0.7 * 9 + 2, 1e-6);
}

TEST(a_stratum_far_from_the_mean_is_not_believed_to_be_calm)
{
    double y[] = {4, 4, 4, 4, 4, 16, 16, 16, 16, 16}, x[] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    Group groups[] = {{5, 1e12, {1, 0}, 0}, {5, 1e12, {1, 1}, 0}};
    Design design = {10, x, (uint32_t[]){0, 0, 0, 0, 0, 1, 1, 1, 1, 1}, groups, .group_count = 2};
    double tight = 36 * 1.25 / 10, loose = 36 * 0.25;
    CHECK_NEAR(survey_ratio(&design, y, x, 0.95).guarded_error, sqrt((tight + loose) / 20), 1e-6);
}

/* With one covariate, a ridge as large as its squares halves the slope. */
TEST(a_ridge_holds_the_calibration_back)
{
    Group group = {.drawn = 4, .units = 4000};
    Design design = {4, (double[]){1000, 1000, 1000, 1000}, (uint32_t[4]){0}, &group,
                     .group_count = 1};
    calibrate(&design, &(Covariates){1, (float[]){1, 2, 3, 4}, (double[]){3 * 4000}}, 1);
    CHECK_NEAR(survey_ratio(&design, (double[]){10, 20, 30, 40}, ones, 0.95).value, 27.5, 1e-9);
    CHECK_NEAR(group.leverage, 0.5 / 3, 1e-12);
    regression_free(&design.regression);
}

TEST(calibrated_weights_stay_positive_and_keep_their_sum)
{
    Group group = {.drawn = 4, .units = 40};
    Design design = {4, (double[]){10, 10, 10, 10}, (uint32_t[4]){0}, &group, .group_count = 1};
    calibrate(&design, &(Covariates){1, (float[]){1, 2, 3, 4}, (double[]){100 * 40}}, 0);
    double *weights = design.weights;
    CHECK(weights[0] > 0 && weights[3] > 10);
    CHECK_NEAR(weights[0] + weights[1] + weights[2] + weights[3], 40, 1e-9);
    regression_free(&design.regression);
}

TEST(no_interval_is_made_up)
{
    Group group;
    Design design = simple_design(&group, 100);
    double none[4] = {0};
    CHECK(!estimate_has_interval(survey_ratio(&design, none, ones, 0.95)));
    CHECK(isnan(survey_ratio(&design, ones, none, 0.95).value));
    Group groups[] = {{.drawn = 3, .units = 9}, {.drawn = 1, .units = 9}};
    Design lonely = {4, ones, (uint32_t[]){0, 0, 0, 1}, groups, .group_count = 2};
    CHECK(!estimate_has_interval(survey_ratio(&lonely, (double[]){1, 2, 3, 4}, ones, 0.95)));
}

TEST(a_census_is_exact)
{
    Group group;
    Design design = simple_design(&group, 4);
    Estimate mean = survey_ratio(&design, (double[]){1, 2, 3, 6}, ones, 0.95);
    CHECK(mean.low == 3 && mean.high == 3 && mean.standard_error == 0);
}

TEST(sample_size_is_luo_and_johns)
{
    Group group;
    Design design = simple_design(&group, 1000);
    double y[] = {10, 14, 19, 25}, x[] = {6, 7, 11, 12}, ratio = 68.0 / 36, squares = 0;
    for (size_t i = 0; i < 4; i++)
        squares += pow(y[i] - ratio * x[i], 2);
    double unlimited = pow(1.95996398454 / (0.01 * 17), 2) * squares / 3;
    Target target = target_new(&design, 0.01, 0.95);
    target_require(&target, survey_ratio(&design, y, x, 0.95));
    CHECK(!target.met);
    CHECK_EQ(target.points_needed, ceil(unlimited / (1 + unlimited / 1000)));
    uint64_t next = target_next_size(&target, &(Population){0}, &(Sample){0});
    CHECK(next > 4 && next <= target.points_needed);
}

static Population run_of(uint64_t intervals, uint64_t length)
{
    return (Population){length, intervals, .instructions = intervals * length};
}

TEST(rounds_grow_with_a_long_run)
{
    Population runs[] = {run_of(5000, 1000000), run_of(12000, 2000000), run_of(27000, 500000),
                         run_of(90000, 1000000)};
    const uint64_t first[] = {60, 80, 90, 500};
    for (size_t i = 0; i < 4; i++)
        CHECK_EQ(target_first_size(&runs[i]), first[i]);
    Target target = {.drawn = 500, .units = 90000, .points_needed = 700};
    CHECK_EQ(target_next_size(&target, &runs[3], &(Sample){.first_size = 500}), 833);
    CHECK_EQ(target_next_size(&target, &runs[3], &(Sample){.first_size = 499}), 700);
}

TEST(geometric_mean_adds_relative_errors_in_quadrature)
{
    Estimate both[] = {{2, 2 * exp(-0.06), 2 * exp(0.06), 0.06, 0.06},
                       {8, 8 * exp(-0.08), 8 * exp(0.08), 0.32, 0.32}};
    Estimate mean = estimate_geometric_mean(both, 2);
    CHECK_NEAR(mean.value, 4, 1e-12);
    CHECK_NEAR(mean.low, 4 * exp(-0.05), 1e-12);
    CHECK_NEAR(mean.high, 4 * exp(0.05), 1e-12);
    CHECK_NEAR(mean.standard_error, 4 * 0.025, 1e-12);
    both[1] = estimate_unbounded(8);
    CHECK(!estimate_has_interval(estimate_geometric_mean(both, 2)));
}
