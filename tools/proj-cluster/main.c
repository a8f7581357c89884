/* proj-cluster: projects a profile, and clusters its intervals for each k tried. */
#include <inttypes.h>

#include "common/base/alloc.h"
#include "common/base/options.h"
#include "formats/kinds/clusterings.h"
#include "tools/proj-cluster/gather.h"
#include "tools/proj-cluster/trials.h"

enum { DEFAULT_MAX_K = 30, DEFAULT_SEED = 1, MAX_STARTS = 1000, MAX_ITERATIONS = 1000000 };

typedef struct {
    const char *input, *output, *k_list;
    uint64_t max_k, dimensions, seed, starts, iterations, interval_length, jobs;
} Settings;

static Settings parse_settings(int argc, char **argv)
{
    Settings settings = {.max_k = DEFAULT_MAX_K,
                         .dimensions = PROJECTION_DEFAULT_DIMENSIONS,
                         .seed = DEFAULT_SEED,
                         .starts = KMEANS_DEFAULT_STARTS,
                         .iterations = KMEANS_DEFAULT_ITERATIONS};
    bool max_k_given = false;
    const Option options[] = {
        {"max-k", 0, "K", "search by bisection for k up to K (30)", .count = &settings.max_k,
         .min = 1, .max = CLUSTER_MAX_K, .given = &max_k_given},
        {"clusters", 'k', "LIST", "try these values of k, such as 5,8:12,20:10:100",
         .text = &settings.k_list},
        {"dim", 0, "D", "project to D dimensions (15)", .count = &settings.dimensions, .min = 1,
         .max = CLUSTER_MAX_DIMENSIONS},
        {"seed", 0, "S", "seed of the projection and the starts (1)", .count = &settings.seed},
        {"starts", 0, "N", "keep the best of N starts for each k (5)", .count = &settings.starts,
         .min = 1, .max = MAX_STARTS},
        {"iterations", 0, "N", "iterate at most N times from each start (100)",
         .count = &settings.iterations, .min = 1, .max = MAX_ITERATIONS},
        {"interval", 'i', "N", "interval length of a text profile (told from its counts)",
         .count = &settings.interval_length, .min = 1, .max = POPULATION_MAX_INSTRUCTIONS},
        option_jobs(&settings.jobs),
        option_output(&settings.output),
        {0},
    };
    const Command command = {
        "proj-cluster", "[OPTION]... [PROFILE]",
        "Projects a profile, a stream or .bb text, and clusters its intervals for each k tried.",
        options};
    Operands operands = options_parse(&command, argc, argv);
    settings.input = options_single_input(&operands);
    if (max_k_given && settings.k_list)
        fail_usage("--max-k searches for k and -k lists it; give only one");
    return settings;
}

static char *describe(const Settings *settings)
{
    char *which = settings->k_list ? xasprintf("-k %s", settings->k_list)
                                   : xasprintf("--max-k %" PRIu64, settings->max_k);
    char *text = xasprintf(
        "%s --dim %" PRIu64 " --seed %" PRIu64 " --starts %" PRIu64 " --iterations %" PRIu64, which,
        settings->dimensions, settings->seed, settings->starts, settings->iterations);
    free(which);
    return text;
}

int main(int argc, char **argv)
{
    Settings settings = parse_settings(argc, argv);
    TrialOptions trials = {.max_k = (uint32_t)settings.max_k,
                           .kmeans = {.seed = settings.seed,
                                      .starts = (unsigned)settings.starts,
                                      .iterations = (unsigned)settings.iterations,
                                      .threads = (unsigned)settings.jobs}};
    if (settings.k_list && !k_list_parse(settings.k_list, &trials.list))
        fail_usage("-k takes values from 1 to %d, as in 5,8:12,20:10:100, not '%s'", CLUSTER_MAX_K,
                   settings.k_list);
    Projection *projection = projection_new(settings.dimensions, settings.seed);
    char *history = describe(&settings);
    GatherOptions gathering = {projection, settings.interval_length, (unsigned)settings.jobs,
                               history};

    Input *input = input_open(settings.input);
    StreamWriter *out = stream_create(settings.output, STREAM_CLUSTERINGS);
    Study study = {0};
    Clusterings clusterings = {0};
    gather(input, &gathering, out, &study, &clusterings.space);
    trials_run(&clusterings, &study.population, &trials);
    clusterings_write(out, &clusterings);
    stream_finish(out);

    clusterings_free(&clusterings);
    study_free(&study);
    projection_free(projection);
    free(history);
    return 0;
}
