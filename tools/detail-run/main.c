/* detail-run: simulates checkpoints, or a whole run, on each machine. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/model/timing/simulator.h"
#include "formats/drivers/drivers.h"
#include "tools/detail-run/job.h"
#include "tools/detail-run/plugins.h"

enum { MAX_CORES = 64, MAX_MODELS = 15, MAX_SHARDS = 1000000 };

/* The options as typed. -1, NULL and false stand for those not given. */
typedef struct {
    Names machines, settings, plugins;
    int model, warm, method;
    const char *models[MAX_MODELS + 1], *budget, *simulator, *shard;
    uint64_t threads, window, detailed;
    bool window_given, detailed_given, seed_given, model_given, check, needs;
} Typed;

static void parse(Job *job, Typed *typed, int argc, char **argv)
{
    static const char *const methods[] = {"sections", "random", "systematic", NULL};
    for (size_t i = 0; i < MAX_MODELS && simulator_model_name(i); i++)
        typed->models[i] = simulator_model_name(i);
    const Option own[] = {
        {"machine", 'm', "MACHINE", "a file or a shipped name, then any ,KEY=VALUE (default: big)",
         .list = &typed->machines},
        {"set", 0, "KEY=VALUE", "change a key of every machine", .list = &typed->settings},
        {"plugin", 0, "FILE",
         "load a predictor, prefetcher or policy: a .c file or a shared object",
         .list = &typed->plugins},
        {"model", 0, NULL, "the core model (default: ooo)", .choice = &typed->model,
         .choices = typed->models, .given = &typed->model_given},
        {"simulator", 0, "NAME", "gem5, champsim or a script of yours, in place of our models",
         .text = &typed->simulator},
        {"keep", 0, "DIR", "keep that simulator's logs and results in DIR", .text = &job->keep},
        {"timeout", 0, "SECONDS", "stop it if one region takes longer", .count = &job->timeout,
         .min = 1},
        {"check-warmup", 0, "N", "run N points again with a much longer warm-up",
         .count = &job->checks, .min = 1},
        {"warm", 0, NULL, "how regions are warmed (default: recency; with --budget, continuous)",
         .choice = &typed->warm, .choices = warm_names},
        {"warmup", 0, "N", "warm for at most N instructions", .count = &typed->window,
         .given = &typed->window_given},
        {"detailed-warmup", 0, "N", "simulate the last N of them in detail",
         .count = &typed->detailed, .given = &typed->detailed_given},
        {"full", 0, NULL, "simulate a whole run, and report every interval", .flag = &job->full},
        {"parallel", 0, NULL, "with --full: simulate stretches of the run side by side",
         .flag = &job->parallel},
        {"shard", 0, "I/N", "only the Ith of N shares of them, for stream-cat --join",
         .text = &typed->shard},
        {"budget", 0, "PERCENT", "sample a run in one pass, this much of it in detail",
         .text = &typed->budget},
        {"method", 0, NULL, "how --budget draws units, unless warm-up adapts (default: sections)",
         .choice = &typed->method, .choices = methods},
        {"seed", 0, "S", "the seed of that draw (default: 1)", .count = &job->seed,
         .given = &typed->seed_given},
        {"interval", 'i', "N", "instructions per interval (default: 1M; with --budget, 10k)",
         .count = &job->interval_length, .min = 1, .max = POPULATION_MAX_INSTRUCTIONS},
        {"cores", 0, "N", "simulate threads, or a mix of programs, on N cores",
         .count = &job->cores, .min = 1, .max = MAX_CORES},
        {"mix", 0, NULL, "with --cores: one checkpoints file, or program between :::, to a core",
         .flag = &job->mix},
        {"check", 0, NULL, "only check the options and the machines", .flag = &typed->check},
        {"needs", 0, NULL, "only print the options of ckpt-make that the machines need",
         .flag = &typed->needs},
        option_jobs(&typed->threads),
        option_output(&job->output),
    };
    Option options[COUNT_OF(own) + LAUNCH_OPTION_COUNT + 1] = {0};
    for (size_t i = 0; i < COUNT_OF(own); i++)
        options[i] = own[i];
    launch_options(&job->launch, options + COUNT_OF(own));
    const Command command = {
        "detail-run",
        "[OPTION]... [CHECKPOINTS]\n"
        "       detail-run [OPTION]... (--full | --budget PERCENT) (-- PROGRAM ARG... | PROFILE)",
        "Simulates timing on each machine, and writes the results for estimate.", options};
    job->operands = options_parse(&command, argc, argv);
    job->threads = (unsigned)typed->threads;
    job->model = typed->models[typed->model];
}

static void read_budget(Job *job, const char *text)
{
    bool has_sign = !parse_real(text, &job->budget);
    if (has_sign && !parse_fraction(text, &job->budget))
        fail_usage("--budget %s: expected a percentage, such as 1 or 0.5", text);
    job->budget /= has_sign ? 1 : 100;
    if (job->budget < 1e-8 || job->budget > 1)
        fail_usage("--budget %s: give a percentage above 0 and at most 100", text);
}

static void read_shard(Job *job, const char *text)
{
    char *first = xstrndup(text, strcspn(text, "/"));
    const char *rest = text + strlen(first);
    if (!*rest || !parse_count(first, &job->shard) || !parse_count(rest + 1, &job->shards) ||
        job->shard == 0 || job->shard > job->shards || job->shards > MAX_SHARDS)
        fail_usage("--shard %s: expected I/N, where 1 <= I <= N <= %d", text, MAX_SHARDS);
    job->shard--;
    free(first);
}

static void check_parallel(const Job *job, const Typed *typed)
{
    if (typed->shard && !job->parallel)
        fail_usage("--shard goes with --full --parallel");
    if (typed->shard && job->has_launch)
        fail_usage("shards must come from one run; give --shard a profile, not a program");
    if (job->parallel && !job->full)
        fail_usage("--parallel goes with --full; checkpoints are always simulated side by side");
    if (job->parallel && job->cores)
        fail_usage("--parallel simulates one core; leave out it or --cores");
    if (job->parallel && (typed->warm >= 0 || typed->detailed_given))
        fail_usage("--parallel warms from recency, and takes only --warmup");
    if (job->parallel && typed->window_given && typed->window == 0)
        fail_usage("--parallel needs a --warmup above 0");
}

static void check_mode(const Job *job, const Typed *typed)
{
    bool whole_run = job->full || job->budget;
    if (job->full && job->budget)
        fail_usage("--full and --budget exclude each other");
    if (job->has_launch && !whole_run)
        fail_usage("to simulate a program, give --full or --budget PERCENT");
    if (job->interval_length && !whole_run)
        fail_usage("-i goes with --full or --budget; checkpoints keep their profile's intervals");
    if (job->full && !job->parallel &&
        (typed->warm >= 0 || typed->window_given || typed->detailed_given))
        fail_usage("--full needs no warm-up");
    if (!job->budget && (typed->method >= 0 || typed->seed_given))
        fail_usage("--method and --seed go with --budget");
    if (job->cores && job->budget)
        fail_usage("--budget simulates one core; give --cores to bbv-profile, or use --full");
    if (job->cores &&
        (job->interval_length || typed->warm >= 0 || typed->window_given || typed->detailed_given))
        fail_usage("--cores takes no -i and no warm-up options");
    if (job->mix && !job->cores)
        fail_usage("--mix goes with --cores N");
}

static void check_simulator(const Job *job, const Typed *typed)
{
    if (!typed->simulator) {
        if (job->keep || job->timeout || job->checks)
            fail_usage("--keep, --timeout and --check-warmup go with --simulator");
        return;
    }
    if (job->full || job->budget || job->cores || job->has_launch)
        fail_usage("--simulator runs checkpoints on one core; give it the output of ckpt-make, "
                   "without --full, --budget or --cores");
    if (typed->model_given || typed->detailed_given)
        fail_usage(
            "--simulator takes no --model, and no --detailed-warmup: --warmup is all in detail");
    if (typed->warm >= 0 && typed->warm != WARM_RECENCY && typed->warm != WARM_DETAILED &&
        typed->warm != WARM_COLD)
        fail_usage("--simulator takes --warm recency, detailed or cold");
    if (typed->plugins.count)
        fail_usage("--plugin is for our own models, and does not go with --simulator");
    if (typed->machines.count == 0 && strcmp(typed->simulator, "champsim") == 0)
        fail_usage("--simulator champsim needs -m with the path of a ChampSim executable");
}

static void check_warm(const Job *job, const Typed *typed)
{
    const char *name = warm_names[job->warm.mode];
    if (job->budget && job->warm.mode == WARM_RECENCY)
        fail_usage("--warm recency needs checkpoints; with --budget, try --warm continuous");
    if (!job->budget && job->warm.mode == WARM_THRESHOLD)
        fail_usage("--warm threshold moves the regions, so it goes with --budget");
    if (warm_adapts(job->warm.mode) && typed->method >= 0)
        fail_usage("--warm %s draws its own units; --method goes with --warm continuous", name);
    if (typed->detailed_given && (warm_adapts(job->warm.mode) || job->warm.mode == WARM_COLD))
        fail_usage("--warm %s takes no --detailed-warmup", name);
    bool has_window = job->warm.mode == WARM_RECENCY || job->warm.mode == WARM_FUNCTIONAL ||
                      job->warm.mode == WARM_DETAILED ||
                      (warm_adapts(job->warm.mode) && !job->budget);
    if (typed->window_given && !has_window)
        fail_usage("--warm %s takes no --warmup here", name);
}

static void settle_warm(Job *job, const Typed *typed)
{
    static const Method methods[] = {METHOD_SECTIONS, METHOD_RANDOM, METHOD_SYSTEMATIC};
    WarmMode usual = job->budget ? WARM_CONTINUOUS : WARM_RECENCY;
    job->warm = warm_plan(typed->warm >= 0 ? (WarmMode)typed->warm : usual, job->budget > 0,
                          typed->window_given ? &typed->window : NULL,
                          typed->detailed_given ? &typed->detailed : NULL);
    job->detailed_given = typed->detailed_given;
    check_warm(job, typed);
    job->method = warm_adapts(job->warm.mode) ? METHOD_TRANSPARENT
                                              : methods[typed->method < 0 ? 0 : typed->method];
}

/* Only what goes beyond ckpt-make's defaults, and only for the default warm-up. */
static void print_needs(const Job *job)
{
    if (job->warm.mode != WARM_RECENCY || job->warm.window != WARM_UNLIMITED)
        return;
    WarmNeeds needs = warm_needs(job->machines, job->machine_count);
    const char *space = "";
    if (needs.warmup > WARM_USUAL_WINDOW) {
        printf("--warmup=%" PRIu64, needs.warmup);
        space = " ";
    }
    if (needs.recency_bytes > WARM_USUAL_RECENCY)
        printf("%s--recency=%" PRIu64, space, min_u64(needs.recency_bytes, WARM_MOST_RECENCY));
    putchar('\n');
}

static void run(const Job *job)
{
    if (job->external.name)
        run_external(job);
    else if (job->cores && (job->full || job->mix))
        run_on_cores(job);
    else if (job->parallel)
        run_in_stretches(job);
    else if (job->full)
        run_full(job);
    else if (job->budget)
        run_to_budget(job);
    else if (job->warm.mode == WARM_CONTINUOUS)
        run_points(job);
    else
        run_checkpoints(job);
}

int main(int argc, char **argv)
{
    Job job = {.seed = 1, .shards = 1};
    Typed typed = {.warm = -1, .method = -1};
    parse(&job, &typed, argc, argv);
    job.has_launch = launch_complete(&job.launch, &job.operands);
    if (typed.budget)
        read_budget(&job, typed.budget);
    if (typed.shard)
        read_shard(&job, typed.shard);
    check_simulator(&job, &typed);
    check_parallel(&job, &typed);
    check_mode(&job, &typed);
    settle_warm(&job, &typed);
    if (typed.machines.count == 0)
        names_add(&typed.machines, "big");
    if (typed.machines.count > RESULTS_MAX_MACHINES)
        fail_usage("more than the limit of %d machines", RESULTS_MAX_MACHINES);
    if (typed.simulator) {
        job.external = external_choose(typed.simulator, &typed.machines, &typed.settings);
    } else {
        load_plugins(&typed.plugins);
        job_load_machines(&job, &typed.machines, &typed.settings);
        mention_idle_plugins(job.machines, job.machine_count);
    }
    if (job.parallel && !typed.window_given)
        job.warm.window =
            max_u64(warm_needs(job.machines, job.machine_count).warmup, WARM_USUAL_WINDOW);

    if (typed.needs)
        print_needs(&job);
    else if (!typed.check)
        run(&job);

    free(job.machines);
    external_free(&job.external);
    launch_free(&job.launch);
    names_free(&typed.machines);
    names_free(&typed.settings);
    names_free(&typed.plugins);
    return EXIT_SUCCESS;
}
