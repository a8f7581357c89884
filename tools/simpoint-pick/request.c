#include "tools/simpoint-pick/request.h"

#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/caveats.h"
#include "common/base/number.h"
#include "common/base/options.h"
#include "common/sampling/stats/observations.h"
#include "formats/foreign/results_table.h"
#include "formats/kinds/points.h"
#include "formats/kinds/results.h"

enum { DEFAULT_SEED = 1, DEFAULT_PILOT_DRAWS = 20, MAX_SIZE = 10000000, NO_METHOD = -1 };

/* What was typed, where the default depends on other options. */
typedef struct {
    int method;
    const char *threshold;
    bool seed, early_weight, target;
} Given;

static void parse_options(Request *request, Given *given, int argc, char **argv)
{
    const char *methods[METHOD_ALL + 2] = {0};
    memcpy(methods, method_names, (METHOD_ALL + 1) * sizeof *methods);
    const Option options[] = {
        {"method", 0, "METHOD", "the sampling design (simpoint; stratified with -n or --guide)",
         .choice = &given->method, .choices = methods},
        {"size", 'n', "N", "points to draw (60); for a pilot, from each cluster (20)",
         .count = &request->size, .min = 2, .max = MAX_SIZE},
        {"first-round", 0, NULL, "without -n: as many as sampling to a target starts with",
         .flag = &request->first_round},
        {"seed", 0, "S", "of the random draws (1)", .count = &request->seed, .given = &given->seed},
        {"guide", 0, "RESULTS", "also stratify on these results of every interval",
         .text = &request->guide.path},
        {"extend", 0, "POINTS", "enlarge this sample to -n points, and write only the new ones",
         .text = &request->extend.path},
        {"span", 0, "M", "consecutive intervals in each region of a design without clusters (1)",
         .count = &request->span, .min = 1},
        {"bic-threshold", 0, "T", "share of the scores' spread to reach (simpoint 90%, others 80%)",
         .text = &given->threshold},
        {"early", 0, NULL, "with --method variance: pick early points", .flag = &request->early},
        {"early-weight", 0, "W", "a late cluster costs at most 1/W of the score (10)",
         .real = &request->early_weight, .given = &given->early_weight},
        {"make-pilot", 0, NULL, "write the pilot that bounds a simpoint or early sample",
         .flag = &request->make_pilot},
        {"pilot", 0, "RESULTS", "the pilot's results", .text = &request->pilot.path},
        {"target-error", 0, "E", "that --method variance must meet (5%)",
         .fraction = &request->target_error, .given = &given->target},
        {"confidence", 0, "C", "of the pilot's bound (95%)", .fraction = &request->confidence},
        {"interval", 'i', "N", "instructions in an interval of a .bb profile",
         .count = &request->interval_length, .min = 1, .max = POPULATION_MAX_INSTRUCTIONS},
        EXCHANGE_OPTIONS(&request->exchange),
        option_jobs(&request->jobs),
        option_output(&request->output),
        {0}};
    const Command command = {"simpoint-pick", "[OPTION]... [CLUSTERINGS | PROFILE]",
                             "Choose the intervals to simulate, and record how they were chosen.",
                             options};
    Operands operands = options_parse(&command, argc, argv);
    request->input = options_single_input(&operands);
}

static void read_companion(Companion *companion, bool sample_only)
{
    if (!companion->path)
        return;
    Input *input = input_open(companion->path);
    if (!sample_only && !stream_recognised(input)) {
        results_table_read(input, &companion->results);
        input_close(input);
        return;
    }
    Names own = caveats_list();
    StreamReader *reader = stream_open(input);
    if (sample_only && stream_kind(reader) != STREAM_RESULTS)
        points_read(reader, &companion->study);
    else
        results_read(reader, &companion->study, &companion->results);
    stream_close(reader);
    if (!sample_only) {
        companion->caveats = caveats_list();
        caveats_clear();
        for (size_t i = 0; i < own.count; i++)
            caveats_add(own.items[i]);
    }
    names_free(&own);
}

/* A later step of a flow repeats the draws of the step before it, so it needs the same seed. */
static void follow(Request *request, const Given *given, const Companion *before)
{
    uint64_t seed = before->study.sample.seed;
    if (given->seed && request->seed != seed)
        fail(before->path, "was drawn with the seed %" PRIu64 "; leave --seed out", seed);
    request->seed = seed;
}

static void follow_extended(Request *request, Given *given)
{
    const Sample *before = &request->extend.study.sample;
    size_t held = before->point_count + before->earlier_count;
    if (before->method != METHOD_STRATIFIED && before->method != METHOD_RANDOM)
        fail(request->extend.path,
             "a sample drawn by --method %s cannot be extended; start with stratified or random",
             method_names[before->method]);
    if (given->method != NO_METHOD && given->method != (int)before->method)
        fail(request->extend.path, "was drawn by --method %s; leave --method out",
             method_names[before->method]);
    if (request->size <= held)
        fail_usage("the sample to extend has %zu points; give a larger total with -n", held);
    given->method = (int)before->method;
    follow(request, given, &request->extend);
    if (before->method == METHOD_RANDOM && !request->span)
        request->span = max_u64(points_span(before->points, before->point_count),
                                points_span(before->earlier, before->earlier_count));
}

static void only_for(bool given, bool applies, const char *option, const char *use)
{
    if (given && !applies)
        fail_usage("%s applies only to %s", option, use);
}

static void check_usage(const Request *request, const Given *given)
{
    Method method = request->method;
    bool centres = method_picks_centres(method), variance = method == METHOD_VARIANCE;
    bool piloted = variance || request->make_pilot || request->pilot.path;
    const char *by_centres = "--method simpoint, early and variance";
    only_for(request->pilot.path, centres, "--pilot", by_centres);
    only_for(request->make_pilot, centres, "--make-pilot", by_centres);
    only_for(given->threshold, centres, "--bic-threshold", by_centres);
    only_for(request->size, centres ? piloted : method != METHOD_ALL, "-n",
             "pilots and to --method stratified, random, sections and systematic");
    only_for(request->guide.path, method == METHOD_STRATIFIED, "--guide", "--method stratified");
    only_for(request->first_round, method == METHOD_STRATIFIED, "--first-round",
             "--method stratified");
    only_for(request->span, !centres && method != METHOD_STRATIFIED && method != METHOD_ALL,
             "--span", "--method random, sections and systematic");
    only_for(request->early, variance || method == METHOD_EARLY, "--early", "--method variance");
    only_for(given->early_weight, method == METHOD_EARLY, "--early-weight", "--method early");
    only_for(given->target, variance, "--target-error",
             "--method variance; phasekit-target samples to a target");
    if (exchange_imports(&request->exchange) &&
        (given->method != NO_METHOD || method != METHOD_SIMPOINT || piloted || given->threshold))
        fail_usage("--import-simpoints takes the points as they are; leave out the options that "
                   "choose them");
    if (request->make_pilot && request->pilot.path)
        fail_usage("--make-pilot and --pilot are two steps; give one of them");
    if (request->early_weight < 1)
        fail_usage("--early-weight must be 1 or more");
}

static void settle_defaults(Request *request, const Given *given)
{
    Method method = request->method;
    request->threshold = method == METHOD_SIMPOINT ? 0.9 : 0.8;
    if (given->threshold && (!parse_fraction(given->threshold, &request->threshold) ||
                             request->threshold < 0 || request->threshold > 1))
        fail_usage("--bic-threshold takes a share from 0 to 100%%, not '%s'", given->threshold);
    uint64_t pilot_draws = request->pilot.study.sample.pilot_draws;
    if (pilot_draws)
        follow(request, given, &request->pilot);
    request->first_round &= !request->size;
    if (!request->size)
        request->size = pilot_draws                    ? pilot_draws
                        : method_picks_centres(method) ? DEFAULT_PILOT_DRAWS
                                                       : SAMPLE_DEFAULT_SIZE;
    request->span = max_u64(request->span, 1);
    request->early |= method == METHOD_EARLY;
    request->make_pilot |= method == METHOD_VARIANCE && !request->pilot.path;
}

void request_parse(Request *request, int argc, char **argv)
{
    *request = (Request){
        .seed = DEFAULT_SEED, .early_weight = 10, .target_error = 0.05, .confidence = 0.95};
    Given given = {.method = NO_METHOD};
    parse_options(request, &given, argc, argv);
    read_companion(&request->extend, true);
    if (request->extend.path)
        follow_extended(request, &given);
    if (given.method != NO_METHOD)
        request->method = (Method)given.method;
    else if (request->pilot.path)
        request->method = METHOD_VARIANCE;
    else if ((request->size && !request->make_pilot) || request->guide.path)
        request->method = METHOD_STRATIFIED;
    check_usage(request, &given);
    read_companion(&request->pilot, false);
    read_companion(&request->guide, false);
    settle_defaults(request, &given);
}

static void add_words(Names *words, bool wanted, char *text)
{
    if (wanted)
        names_add(words, text);
    free(text);
}

char *request_describe(const Request *request)
{
    Method method = request->method;
    bool centres = method_picks_centres(method), piloted = request->pilot.path;
    bool draws = centres ? piloted || request->make_pilot : method != METHOD_ALL;
    Names words = {0};
    add_words(&words, true, xasprintf("--method %s", method_names[method]));
    add_words(&words, draws,
              request->first_round ? xstrdup("--first-round")
                                   : xasprintf("-n %" PRIu64, request->size));
    add_words(&words, draws, xasprintf("--seed %" PRIu64, request->seed));
    add_words(&words, request->span > 1, xasprintf("--span %" PRIu64, request->span));
    add_words(&words, centres, xasprintf("--bic-threshold %g", request->threshold));
    add_words(&words, method == METHOD_EARLY,
              xasprintf("--early-weight %g", request->early_weight));
    add_words(&words, method == METHOD_VARIANCE && request->early, xstrdup("--early"));
    add_words(
        &words, method == METHOD_VARIANCE && piloted,
        xasprintf("--target-error %g --confidence %g", request->target_error, request->confidence));
    add_words(&words, request->make_pilot, xstrdup("--make-pilot"));
    add_words(&words, piloted, xstrdup("--pilot RESULTS"));
    add_words(&words, request->guide.path, xstrdup("--guide RESULTS"));
    add_words(&words, request->extend.path, xstrdup("--extend POINTS"));
    char *text = names_join(&words, " ");
    names_free(&words);
    return text;
}

/* Those that the input has too, from the profile that they share, are the sample's already. */
static void pass_on_doubts(const Companion *companion, const char *whose,
                           const Population *population)
{
    Names own = caveats_list();
    for (size_t i = 0; i < companion->caveats.count; i++)
        if (names_find(&own, companion->caveats.items[i]) == NAME_ABSENT)
            warn(whose, "%s", companion->caveats.items[i]);
    names_free(&own);
    char *complaint = results_overrun(&companion->results, population);
    if (complaint)
        warn(whose, "%s", complaint);
    free(complaint);
}

/* A guide may be of another recording: a poor one costs precision. */
void request_check_run(const Request *request, const Population *population)
{
    const Companion *same_run[] = {&request->pilot, &request->extend};
    for (size_t i = 0; i < COUNT_OF(same_run); i++)
        if (same_run[i]->study.has_population &&
            !population_matches(&same_run[i]->study.population, population))
            fail(same_run[i]->path, "is of another recording or interval length than the input; "
                                    "start both from one profile");
    pass_on_doubts(&request->pilot, "the pilot, which chose the points and their bound",
                   population);
    pass_on_doubts(&request->guide, "the guide, which only steered the points and their weights",
                   population);
}

void request_free(Request *request)
{
    Companion *companions[] = {&request->pilot, &request->guide, &request->extend};
    for (size_t i = 0; i < COUNT_OF(companions); i++) {
        study_free(&companions[i]->study);
        results_free(&companions[i]->results);
        names_free(&companions[i]->caveats);
    }
}
