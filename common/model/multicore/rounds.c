#include "common/model/multicore/rounds.h"

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "common/base/rng.h"

enum { ROUNDS_PER_REGION = 2 };

typedef struct {
    const MixPlan *plan;
    size_t most_regions, round_count;
    double *cpi_alone;    /* by machine, program and region */
    size_t *region_in;    /* by core and round */
    size_t *rounds_of;    /* by core and region: how many */
    CoreCounters *counts; /* by machine, round and core */
} Rounds;

static const MixProgram *program_on(const MixPlan *plan, unsigned core)
{
    return &plan->programs[core % plan->program_count];
}

static double *cpi_alone_on(const Rounds *rounds, size_t machine, unsigned core)
{
    unsigned programs = rounds->plan->program_count;
    return rounds->cpi_alone + (machine * programs + core % programs) * rounds->most_regions;
}

static void run_alone(void *context, size_t task, unsigned worker)
{
    (void)worker;
    Rounds *rounds = context;
    const MixPlan *plan = rounds->plan;
    size_t region = task % rounds->most_regions, pair = task / rounds->most_regions;
    const MixProgram *program = &plan->programs[pair % plan->program_count];
    if (region >= program->region_count)
        return;
    const MixJob *job = &program->regions[region].job;
    CoreCounters counted;
    mix_run(&plan->machines[pair / plan->program_count], plan->model, job, 1, &counted);
    rounds->cpi_alone[task] = (double)counted.values[COUNTER_CYCLES] / (double)job->measured;
}

/* By the first machine's times, so that all machines are compared on the same rounds. */
static size_t neediest_region(const Rounds *rounds, unsigned core)
{
    const MixProgram *program = program_on(rounds->plan, core);
    const size_t *rounds_of = rounds->rounds_of + core * rounds->most_regions;
    const double *cpi = cpi_alone_on(rounds, 0, core);
    size_t neediest = 0;
    double greatest_need = 0;
    for (size_t region = 0; region < program->region_count; region++) {
        double need =
            program->regions[region].instructions * cpi[region] / ((double)rounds_of[region] + 0.5);
        if (need > greatest_need) {
            greatest_need = need;
            neediest = region;
        }
    }
    return neediest;
}

static void deal_regions(Rounds *rounds, unsigned core)
{
    size_t *region_in = rounds->region_in + core * rounds->round_count;
    size_t region_count = program_on(rounds->plan, core)->region_count;
    Rng rng = rng_seeded(0, core);
    for (size_t round = 0; round < rounds->round_count; round++) {
        size_t region = round < region_count ? round : neediest_region(rounds, core);
        size_t place = rng_below(&rng, round + 1);
        region_in[round] = region_in[place];
        region_in[place] = region;
        rounds->rounds_of[core * rounds->most_regions + region]++;
    }
}

static void run_round(void *context, size_t task, unsigned worker)
{
    (void)worker;
    Rounds *rounds = context;
    const MixPlan *plan = rounds->plan;
    size_t round = task % rounds->round_count;
    MixJob jobs[MEMORY_MAX_CORES];
    for (unsigned core = 0; core < plan->cores; core++) {
        size_t region = rounds->region_in[core * rounds->round_count + round];
        jobs[core] = program_on(plan, core)->regions[region].job;
    }
    mix_run(&plan->machines[task / rounds->round_count], plan->model, jobs, plan->cores,
            &rounds->counts[task * plan->cores]);
}

static MixCost weigh(const Rounds *rounds, size_t machine, unsigned core)
{
    MixCost cost = {0};
    for (size_t round = 0; round < rounds->round_count; round++) {
        size_t index = rounds->region_in[core * rounds->round_count + round];
        const MixRegion *region = &program_on(rounds->plan, core)->regions[index];
        double instructions =
            region->instructions / (double)rounds->rounds_of[core * rounds->most_regions + index];
        size_t task = machine * rounds->round_count + round;
        const uint64_t *counted = rounds->counts[task * rounds->plan->cores + core].values;
        for (size_t i = 0; i < simulator_counter_count(); i++)
            cost.counts[i] += instructions / (double)region->job.measured * (double)counted[i];
        cost.cycles_alone += instructions * cpi_alone_on(rounds, machine, core)[index];
        cost.detailed_instructions += (double)(region->job.detailed_warmup + region->job.measured);
    }
    return cost;
}

static void run_tasks(Rounds *rounds, size_t count, void (*run)(void *, size_t, unsigned))
{
    progress_begin("instructions", 0);
    parallel_for(count, rounds->plan->threads, run, rounds);
    progress_end();
}

MixCost *rounds_run(const MixPlan *plan)
{
    Rounds rounds = {.plan = plan};
    for (unsigned i = 0; i < plan->program_count; i++)
        rounds.most_regions = max_u64(rounds.most_regions, plan->programs[i].region_count);
    rounds.round_count = rounds.most_regions == 1 ? 1 : ROUNDS_PER_REGION * rounds.most_regions;
    size_t alone_tasks = plan->machine_count * plan->program_count * rounds.most_regions;
    size_t round_tasks = plan->machine_count * rounds.round_count;
    rounds.cpi_alone = xcalloc(alone_tasks, sizeof *rounds.cpi_alone);
    rounds.region_in = xcalloc(plan->cores * rounds.round_count, sizeof *rounds.region_in);
    rounds.rounds_of = xcalloc(plan->cores * rounds.most_regions, sizeof *rounds.rounds_of);
    rounds.counts = xcalloc(round_tasks * plan->cores, sizeof *rounds.counts);

    run_tasks(&rounds, alone_tasks, run_alone);
    for (unsigned core = 0; core < plan->cores; core++)
        deal_regions(&rounds, core);
    run_tasks(&rounds, round_tasks, run_round);

    MixCost *costs = xcalloc(plan->machine_count * plan->cores, sizeof *costs);
    for (size_t machine = 0; machine < plan->machine_count; machine++)
        for (unsigned core = 0; core < plan->cores; core++)
            costs[machine * plan->cores + core] = weigh(&rounds, machine, core);
    free(rounds.cpi_alone);
    free(rounds.region_in);
    free(rounds.rounds_of);
    free(rounds.counts);
    return costs;
}
