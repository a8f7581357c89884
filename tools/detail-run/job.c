#include "tools/detail-run/job.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/model/timing/simulator.h"

/* Settings begin at the first comma that an equals sign follows, unless a file has the whole name.
 */
static size_t file_length(const char *spec)
{
    if (access(spec, F_OK) != 0)
        for (const char *comma = spec; (comma = strchr(comma, ',')); comma++)
            if (comma[1 + strcspn(comma + 1, ",=/")] == '=')
                return (size_t)(comma - spec);
    return strlen(spec);
}

void job_load_machine(Machine *machine, const char *spec, const Names *settings)
{
    size_t length = file_length(spec), named;
    char *file = xstrndup(spec, length), *own = xstrdup(spec + length), *rest = own;
    machine_load(machine, file);
    for (size_t i = 0; i < settings->count; i++)
        machine_set(machine, settings->items[i]);
    for (const char *setting; (setting = strsep(&rest, ","));)
        if (*setting)
            machine_set(machine, setting);
    named = strlen(machine->name);
    if (named + strlen(spec + length) >= sizeof machine->name)
        fail_usage("-m %s: too long for a machine's name; put the settings in a file", spec);
    snprintf(machine->name + named, sizeof machine->name - named, "%s", spec + length);
    machine_validate(machine);
    free(file);
    free(own);
}

void job_load_machines(Job *job, const Names *specs, const Names *settings)
{
    job->machine_count = specs->count;
    job->machines = xcalloc(specs->count, sizeof *job->machines);
    for (size_t i = 0; i < specs->count; i++) {
        job_load_machine(&job->machines[i], specs->items[i], settings);
        for (size_t j = 0; j < i; j++)
            if (strcmp(job->machines[i].name, job->machines[j].name) == 0)
                fail_usage("-m %s and -m %s are both named %s; rename one", specs->items[j],
                           specs->items[i], job->machines[i].name);
    }
}

/* What a miss in each table costs, from which estimate bounds the effect of unwarmed accesses. */
static void add_penalties(Names *settings, const Machine *machine)
{
    for (size_t i = 0; i < simulator_table_count(); i++) {
        const char *table = simulator_table(i).name;
        names_take(settings,
                   xasprintf("penalty.%s=%" PRIu64, table, simulator_miss_penalty(machine, table)));
    }
}

static void add_history(const Job *job, Study *study)
{
    Names options = {0};
    names_take(&options, xasprintf("--model %s", job->model));
    names_take(&options,
               job->full ? xstrdup("--full") : xasprintf("--warm %s", warm_names[job->warm.mode]));
    if (job->parallel)
        names_take(&options, xasprintf("--parallel --warmup %" PRIu64, job->warm.window));
    if (!job->full && job->warm.window != WARM_UNLIMITED)
        names_take(&options, xasprintf("--warmup %" PRIu64, job->warm.window));
    if (!job->full && job->warm.detailed != WARM_UNLIMITED)
        names_take(&options, xasprintf("--detailed-warmup %" PRIu64, job->warm.detailed));
    if (job->budget)
        names_take(&options,
                   xasprintf("--budget %g --seed %" PRIu64, job->budget * 100, job->seed));
    if (job->cores)
        names_take(&options, xasprintf("--cores %" PRIu64, job->cores));
    char *line = names_join(&options, " ");
    study_add_history(study, "%s", line);
    free(line);
    names_free(&options);
}

void job_add_warm_settings(const WarmPlan *plan, const Study *study, Names *settings)
{
    names_take(settings, xasprintf("warm=%s", warm_names[plan->mode]));
    uint64_t held = checkpoints_warmup(study);
    uint64_t window = held ? min_u64(plan->window, held) : plan->window;
    if (window == WARM_UNLIMITED || warm_adapts(plan->mode))
        return;
    names_take(settings, xasprintf("warmup=%" PRIu64, window));
    names_take(settings, xasprintf("detailed_warmup=%" PRIu64, min_u64(plan->detailed, window)));
}

Results job_begin_results(const Job *job, Study *study)
{
    add_history(job, study);
    Results results = {0};
    for (size_t i = 0; i < job->machine_count; i++) {
        MachineResults *table = results_add_machine(&results, job->machines[i].name);
        names_take(&table->settings, xasprintf("model=%s", job->model));
        if (job->parallel) {
            names_add(&table->settings, "warm=stretches");
            names_take(&table->settings, xasprintf("warmup=%" PRIu64, job->warm.window));
        } else if (job->full)
            names_add(&table->settings, "warm=full");
        else
            job_add_warm_settings(&job->warm, study, &table->settings);
        machine_list_settings(&job->machines[i], &table->settings);
        add_penalties(&table->settings, &job->machines[i]);
        for (size_t counter = 0; counter < simulator_counter_count(); counter++)
            names_add(&table->columns, simulator_counter_name(counter));
        names_add(&table->columns, "detailed_instructions");
    }
    return results;
}

StreamReader *job_open_stream(const Job *job, unsigned kinds, Study *study)
{
    StreamReader *reader = stream_open(input_open(options_single_input(&job->operands)));
    stream_require(reader, kinds);
    study_read_run(reader, study);
    return reader;
}

Checkpoint *job_first_checkpoint(StreamReader *reader, Study *study)
{
    Checkpoint *checkpoint = checkpoint_read(reader, study);
    if (!checkpoint)
        fail(stream_name(reader), "the stream holds no checkpoint; make it again");
    return checkpoint;
}

void job_check_held_warmup(const Job *job, const Study *study)
{
    uint64_t held = checkpoints_warmup(study);
    if (job->warm.window != WARM_UNLIMITED && job->warm.window > held)
        warn(NULL,
             "the checkpoints hold only %" PRIu64
             " instructions of warm-up; raise ckpt-make --warmup",
             held);
}
