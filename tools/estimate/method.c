#include "tools/estimate/method.h"

#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/options.h"

/* Each follows "N regions". */
static const char *const DESIGNS[METHOD_COUNT] = {
    [METHOD_SIMPOINT] = "chosen by SimPoint (Sherwood et al., 2002)",
    [METHOD_EARLY] = "chosen by Early SimPoint (Perelman et al., 2003)",
    [METHOD_VARIANCE] = "chosen by Variance SimPoint (Perelman et al., 2003)",
    [METHOD_STRATIFIED] = "drawn by stratified random sampling",
    [METHOD_RANDOM] = "drawn by simple random sampling",
    [METHOD_SECTIONS] = "drawn at random from equal sections of the run",
    [METHOD_SYSTEMATIC] = "drawn by systematic sampling",
    [METHOD_IMPORTED] = "chosen and weighted by another tool",
    [METHOD_TRANSPARENT] = "drawn in one pass by Transparent Sampling (Khan et al., 2010)",
};

/* What came before any window of warm-up, by the name of the mode. */
static const char *const STARTS[][2] = {
    {"recency", "caches restored from the order of their lines' last use"},
    {"functional", "empty caches and predictors"},
    {"detailed", "empty caches and predictors"},
    {"cold", "empty caches and predictors"},
    {"stale", "the caches and predictors that the region before left"},
    {"continuous", "caches and predictors that were warmed functionally throughout the run"},
    {"adaptive", "caches and predictors that were simulated until warm (Khan et al., 2010)"},
    {"threshold", "caches and predictors that were simulated until warm"},
};

/* The least and the most of a figure, over workloads. NAN holds nothing yet. */
typedef struct {
    double least, most;
} Span;

typedef struct {
    char text[64];
} Phrase;

static void span_add(Span *span, double value)
{
    *span = (Span){fmin(span->least, value), fmax(span->most, value)};
}

static Phrase between(const char *least, const char *most)
{
    Phrase phrase;
    bool same = strcmp(least, most) == 0;
    snprintf(phrase.text, sizeof phrase.text, "%s%s%s", least, same ? "" : " to ",
             same ? "" : most);
    return phrase;
}

static Phrase counts(Span span)
{
    return between(short_count(span.least).text, short_count(span.most).text);
}

static Phrase printed(Span span, int digits, double scale)
{
    char least[24], most[24];
    snprintf(least, sizeof least, "%.*g", digits, scale * span.least);
    snprintf(most, sizeof most, "%.*g", digits, scale * span.most);
    return between(least, most);
}

/* As "a, b and c". Frees the names. */
static void put_list(FILE *out, Names *names)
{
    for (size_t i = 0; i < names->count; i++)
        fprintf(out, "%s%s", i == 0 ? "" : i + 1 < names->count ? ", " : " and ", names->items[i]);
    names_free(names);
}

typedef struct {
    Names workloads;
    Span run, points, length, share, strata;
    bool is_partial, is_calibrated;
} Sampling;

static Sampling sampling_by(const Suite *suite, Method method)
{
    const Span none = {NAN, NAN};
    Sampling all = {{0}, none, none, none, none, none, false, true};
    for (const Report *report = suite->reports; report < suite->reports + suite->count; report++) {
        const Population *population = &report->study->population;
        if (report->study->sample.method != method)
            continue;
        size_t points = report->observations.design.count;
        double measured = report->machines[report->baseline].measured_instructions;
        double length = (double)population->interval_length *
                        (double)points_span(report->observations.points, points);
        names_add(&all.workloads, report->name);
        span_add(&all.run, population->instructions ? (double)population->instructions : NAN);
        span_add(&all.points, (double)points);
        span_add(&all.length, length ? length : round(measured / (double)points));
        span_add(&all.share, report_share(report, measured));
        span_add(&all.strata, (double)report->study->sample.stratum_count);
        all.is_calibrated &= report->study->sample.covariates.values != NULL;
        all.is_partial |= report_weight_covered(report) < 1;
    }
    return all;
}

static void put_sampling(FILE *out, const Suite *suite, Method method)
{
    Sampling all = sampling_by(suite, method);
    size_t count = all.workloads.count;
    if (count == 0)
        return;
    fputs(method == METHOD_MIX ? "We simulated " : count > 1 ? "From each of " : "From ", out);
    if (count < suite->count)
        put_list(out, &all.workloads);
    else if (count > 1)
        fprintf(out, "%zu workloads", count);
    else
        fputs("the run", out);
    names_free(&all.workloads);
    if (method == METHOD_MIX) {
        fprintf(out, " as a mix on %s cores. ", printed(all.points, 9, 1).text);
        return;
    }
    if (!isnan(all.run.least))
        fprintf(out, " (%s instructions)", counts(all.run).text);
    if (method == METHOD_ALL) {
        fputs(" we simulated every instruction", out);
    } else {
        fprintf(out, " we simulated %s region%s of %s instructions", printed(all.points, 9, 1).text,
                all.points.most == 1 ? "" : "s", counts(all.length).text);
        if (!isnan(all.share.least))
            fprintf(out, " (%s%% of the run)", printed(all.share, 3, 100).text);
        fprintf(out, ", %s", DESIGNS[method]);
    }
    if (method == METHOD_STRATIFIED && all.strata.most > 1)
        fprintf(out, " from %s strata", printed(all.strata, 9, 1).text);
    if (all.is_calibrated && !all.is_partial)
        fputs(", with calibrated weights (Deville and Sarndal, 1992)", out);
    fputs(all.is_partial ? ", leaving out regions that failed. " : ". ", out);
}

static double count_setting(const MachineResults *machine, const char *key)
{
    const char *text = results_setting(machine, key);
    uint64_t count;
    return text && parse_count(text, &count) ? (double)count : 0;
}

/* The caller frees these two. */
static char *window_of(const MachineResults *machine)
{
    double all = count_setting(machine, "warmup"),
           timed = count_setting(machine, "detailed_warmup");
    if (all == 0 && timed == 0)
        return xstrdup("");
    if (timed >= all)
        return xasprintf("up to %s instructions of detailed warm-up", short_count(timed).text);
    if (timed == 0)
        return xasprintf("up to %s instructions of warm-up", short_count(all).text);
    return xasprintf("up to %s instructions of warm-up, the last %s in detail",
                     short_count(all).text, short_count(timed).text);
}

static char *timing_of(const MachineResults *machine)
{
    const char *simulator = results_setting(machine, "simulator"), *start = NULL;
    const char *model = results_setting(machine, "model"), *mode = results_setting(machine, "warm");
    for (size_t i = 0; mode && i < COUNT_OF(STARTS); i++)
        start = strcmp(mode, STARTS[i][0]) == 0 ? STARTS[i][1] : start;
    char *maker = simulator ? xstrdup(simulator)
                  : model   ? xasprintf("phasekit's %s model", model)
                            : xstrdup("[name the simulator]");
    if (mode && strcmp(mode, "full") == 0)
        return maker;
    char *window = window_of(machine), *text;
    if (start)
        text = xasprintf("%s; each region began from %s%s%s", maker, start,
                         *window ? ", followed by " : "", window);
    else
        text = xasprintf("%s, after %s", maker, *window ? window : "[state the warm-up]");
    free(maker);
    free(window);
    return text;
}

/* Returns how many were timed so. A machine is named alone if it was on every workload. */
static size_t timed_as(const Suite *suite, char *const *timings, const char *timing, Names *who)
{
    size_t total = 0;
    for (size_t m = 0; m < suite->reports->machine_count; m++, timings += suite->count) {
        const char *machine = suite->reports->machines[m].name;
        size_t alike = 0;
        for (size_t w = 0; w < suite->count; w++)
            alike += strcmp(timings[w], timing) == 0;
        if (alike == suite->count)
            names_add(who, machine);
        for (size_t w = 0; alike < suite->count && w < suite->count; w++)
            if (strcmp(timings[w], timing) == 0)
                names_take(who, xasprintf("%s on %s", suite->reports[w].name, machine));
        total += alike;
    }
    return total;
}

static void put_timings(FILE *out, const Suite *suite)
{
    Names timings = {0}; /* machine by machine, then workload by workload */
    for (size_t m = 0; m < suite->reports->machine_count; m++)
        for (size_t w = 0; w < suite->count; w++)
            names_take(&timings, timing_of(results_find_machine(&suite->workloads[w].results,
                                                                suite->reports->machines[m].name)));
    for (size_t i = 0; i < timings.count; i++) {
        if (names_find(&timings, timings.items[i]) < i)
            continue;
        Names who = {0};
        fputs("Timing ", out);
        if (timed_as(suite, timings.items, timings.items[i], &who) < timings.count) {
            fputs("of ", out);
            put_list(out, &who);
            fputc(' ', out);
        }
        names_free(&who);
        fprintf(out, "is by %s. ", timings.items[i]);
    }
    names_free(&timings);
}

static void put_bounds(FILE *out, const Suite *suite)
{
    size_t bounded = 0, unbounded = 0;
    bool covers_warmup = true;
    for (const Report *report = suite->reports; report < suite->reports + suite->count; report++)
        for (size_t m = 0; m < report->machine_count; m++) {
            const MachineReport *machine = &report->machines[m];
            unbounded += !estimate_has_interval(machine->cpi);
            bounded += machine->cpi.low < machine->cpi.high;
            covers_warmup &= !isnan(machine->warmup.bias) || machine->warmup.checked_points;
        }
    if (suite->reports->speedup_count)
        fprintf(out, "Speedups compare machines on the same instructions%s. ",
                suite->count > 1 ? ", and their mean is geometric" : "");
    if (bounded)
        fprintf(out, "Bounds%s are %g%% confidence intervals for the error of sampling%s. ",
                unbounded ? ", where the sample supports them," : "",
                100 * suite->reports->confidence, covers_warmup ? " and warm-up" : "");
    else if (unbounded)
        fputs("This sample supports no confidence interval. ", out);
}

char *method_paragraph(const Suite *suite)
{
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        fail_errno(NULL, "cannot describe the method");
    for (Method method = 0; method < METHOD_COUNT; method++)
        put_sampling(out, suite, method);
    put_timings(out, suite);
    put_bounds(out, suite);
    fputs("Estimates are by phasekit " PHASEKIT_VERSION ".", out);
    if (fclose(out))
        fail_errno(NULL, "cannot describe the method");
    return text;
}
