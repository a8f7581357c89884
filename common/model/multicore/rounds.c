#include "common/model/multicore/rounds.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"

/* Of the measured program's. Only in detail do the cores queue for memory. */
enum { DETAILED_WARMUP = 50000 };
enum { PASSES = 2 };
enum { OLDEST_LINE_AGE = 100000 };

/* One program on one machine, as the latest pass found it. */
typedef struct {
    double *cpis;      /* by region */
    double *line_ages; /* by region */
    double *ends;      /* by interval: the cycle in which it ends */
} Timeline;

typedef struct {
    const MixPlan *plan;
    size_t most_regions;
    RoundCost **costs;   /* by machine and core */
    Timeline *timelines; /* by machine and program */
} Rounds;

typedef struct {
    size_t machine, region;
    unsigned program;
} Task;

/* False for a number that stands for no region. */
static bool task_of(const Rounds *rounds, size_t number, Task *task)
{
    size_t pair = number / rounds->most_regions;
    unsigned programs = rounds->plan->program_count;
    *task = (Task){pair / programs, number % rounds->most_regions, (unsigned)(pair % programs)};
    return task->region < rounds->plan->programs[task->program].region_count;
}

static RoundCost *cost_of(const Rounds *rounds, size_t machine, unsigned core, size_t region)
{
    return &rounds->costs[machine * rounds->plan->cores + core][region];
}

static Timeline *timeline_of(const Rounds *rounds, size_t machine, unsigned program)
{
    return &rounds->timelines[machine * rounds->plan->program_count + program];
}

static MixJob with_detail(MixJob job, double instructions)
{
    job.detailed_warmup = (uint64_t)fmin((double)job.functional_warmup, instructions);
    job.functional_warmup -= job.detailed_warmup;
    return job;
}

static void run_alone(void *context, size_t number, unsigned worker)
{
    (void)worker;
    const Rounds *rounds = context;
    const MixPlan *plan = rounds->plan;
    Task task;
    if (!task_of(rounds, number, &task))
        return;
    MixJob job = with_detail(plan->programs[task.program].regions[task.region], DETAILED_WARMUP);
    CoreCounters counted;
    mix_run(&plan->machines[task.machine], plan->model, &job, 1, &counted);
    for (unsigned core = task.program; core < plan->cores; core += plan->program_count)
        *cost_of(rounds, task.machine, core, task.region) =
            (RoundCost){counted, counted.values[COUNTER_CYCLES], 0};
}

static size_t interval_of(const MixProgram *program, size_t region)
{
    const MixJob *job = &program->regions[region];
    return min_u64((job->position + job->functional_warmup) / program->interval_length,
                   program->interval_count - 1);
}

/* The faster a program brings lines in, the more of a shared cache it holds. That takes far longer
 * than a warm-up to settle, so the pace is that of the time in which it filled an even share. */
static double line_age_at(const Rounds *rounds, size_t machine, unsigned number, size_t region)
{
    const MixProgram *program = &rounds->plan->programs[number];
    const MemoryConfig *memory = &rounds->plan->machines[machine].memory;
    size_t missed = simulator_counter_index(memory->l3.size ? "l3.misses" : "l2.misses");
    uint64_t bytes = memory->l3.size ? memory->l3.size : memory->l2.size;
    uint64_t share = bytes / memory->line_size / rounds->plan->cores, cycles = 0, lines = 0;
    for (size_t i = interval_of(program, region) + 1; i-- > 0 && lines <= share;) {
        const uint64_t *counts =
            cost_of(rounds, machine, number, program->stand_ins[i])->counted.values;
        cycles += counts[COUNTER_CYCLES];
        lines += counts[missed];
    }
    return fmin((double)cycles / (double)(lines + 1), OLDEST_LINE_AGE);
}

static void draw_timeline(const Rounds *rounds, size_t machine, unsigned number)
{
    const MixProgram *program = &rounds->plan->programs[number];
    const Timeline *timeline = timeline_of(rounds, machine, number);
    for (size_t i = 0; i < program->region_count; i++) {
        timeline->line_ages[i] = line_age_at(rounds, machine, number, i);
        timeline->cpis[i] =
            (double)(cost_of(rounds, machine, number, i)->counted.values[COUNTER_CYCLES] + 1) /
            (double)program->regions[i].measured;
    }
    double cycle = 0;
    for (size_t i = 0; i < program->interval_count; i++)
        timeline->ends[i] = cycle +=
            timeline->cpis[program->stand_ins[i]] * (double)program->interval_length;
}

/* The cycle of the region's middle. */
static double time_of(const MixProgram *program, const Timeline *timeline, size_t region)
{
    const MixJob *job = &program->regions[region];
    size_t first = interval_of(program, region);
    return (first ? timeline->ends[first - 1] : 0) +
           timeline->cpis[region] * (double)job->measured / 2;
}

/* A program that has ended starts again. */
static size_t region_at(const MixProgram *program, const Timeline *timeline, double cycle)
{
    size_t low = 0, high = program->interval_count - 1;
    cycle = fmod(cycle, timeline->ends[high]);
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (timeline->ends[middle] > cycle)
            high = middle;
        else
            low = middle + 1;
    }
    return program->stand_ins[low];
}

static void run_round(void *context, size_t number, unsigned worker)
{
    (void)worker;
    const Rounds *rounds = context;
    const MixPlan *plan = rounds->plan;
    bool shared = rounds->most_regions == 1;
    Task task;
    if (!task_of(rounds, number, &task) || (shared && task.program > 0))
        return;
    const Timeline *own = timeline_of(rounds, task.machine, task.program);
    double cycle = time_of(&plan->programs[task.program], own, task.region);
    MixJob jobs[MEMORY_MAX_CORES];
    for (unsigned core = 0; core < plan->cores; core++) {
        unsigned which = core % plan->program_count;
        const MixProgram *program = &plan->programs[which];
        const Timeline *timeline = timeline_of(rounds, task.machine, which);
        size_t region = which == task.program ? task.region : region_at(program, timeline, cycle);
        double cpi = timeline->cpis[region];
        jobs[core] =
            with_detail(program->regions[region], DETAILED_WARMUP * (own->cpis[task.region] / cpi));
        jobs[core].expected_cpi = cpi;
        jobs[core].line_age = (uint64_t)timeline->line_ages[region];
        jobs[core].in_background = !shared && which != task.program;
    }
    CoreCounters counted[MEMORY_MAX_CORES];
    mix_run(&plan->machines[task.machine], plan->model, jobs, plan->cores, counted);
    for (unsigned core = 0; core < plan->cores; core++) {
        if (jobs[core].in_background)
            continue;
        RoundCost *cost = cost_of(rounds, task.machine, core, task.region);
        cost->counted = counted[core];
        cost->detailed_instructions += jobs[core].detailed_warmup + jobs[core].measured;
    }
}

static void run_tasks(Rounds *rounds, void (*run)(void *, size_t, unsigned))
{
    const MixPlan *plan = rounds->plan;
    progress_begin("instructions", 0);
    parallel_for(plan->machine_count * plan->program_count * rounds->most_regions, plan->threads,
                 run, rounds);
    progress_end();
}

RoundCost **rounds_run(const MixPlan *plan)
{
    unsigned programs = plan->program_count;
    size_t rows = plan->machine_count * plan->cores, pairs = plan->machine_count * programs;
    Rounds rounds = {plan, .costs = xcalloc(rows, sizeof(RoundCost *)),
                     .timelines = xcalloc(pairs, sizeof(Timeline))};
    for (size_t i = 0; i < rows; i++)
        rounds.costs[i] =
            xcalloc(plan->programs[i % plan->cores % programs].region_count, sizeof(RoundCost));
    for (size_t i = 0; i < pairs; i++) {
        const MixProgram *program = &plan->programs[i % programs];
        rounds.timelines[i] = (Timeline){xcalloc(program->region_count, sizeof(double)),
                                         xcalloc(program->region_count, sizeof(double)),
                                         xcalloc(program->interval_count, sizeof(double))};
        rounds.most_regions = max_u64(rounds.most_regions, program->region_count);
    }
    run_tasks(&rounds, run_alone);
    /* Copies of one program keep in step at any speed. */
    int passes = programs > 1 && rounds.most_regions > 1 ? PASSES : 1;
    for (int pass = 0; pass < passes; pass++) {
        for (size_t i = 0; i < pairs; i++)
            draw_timeline(&rounds, i / programs, (unsigned)(i % programs));
        run_tasks(&rounds, run_round);
    }
    for (size_t i = 0; i < pairs; i++) {
        free(rounds.timelines[i].cpis);
        free(rounds.timelines[i].line_ages);
        free(rounds.timelines[i].ends);
    }
    free(rounds.timelines);
    return rounds.costs;
}
