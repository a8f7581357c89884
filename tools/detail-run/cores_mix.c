#include "tools/detail-run/cores_mix.h"

#include "common/base/alloc.h"

Mix mix_begin(const Job *job, Names *labels, size_t program_count)
{
    if (program_count > job->cores)
        fail_usage("%zu programs do not fit on --cores %u; give each a core", program_count,
                   (unsigned)job->cores);
    return (Mix){.job = job, .labels = labels};
}

MixRegion *mix_add_program(Mix *mix, const char *label, uint64_t threads, size_t region_count)
{
    if (threads > 1)
        warn(label, "in a mix, its threads take turns on one core in their recorded order; use "
                    "detail-run --full --cores without --mix to run them side by side");
    MixProgram *program = &mix->programs[names_add(mix->labels, label)];
    *program = (MixProgram){xcalloc(region_count, sizeof *program->regions), region_count};
    return program->regions;
}

MixCost *mix_finish(Mix *mix)
{
    const Job *job = mix->job;
    MixPlan plan = {
        .machines = job->machines,
        .machine_count = job->machine_count,
        .model = job->model,
        .programs = mix->programs,
        .program_count = (unsigned)mix->labels->count,
        .cores = (unsigned)job->cores,
        .threads = job->threads,
    };
    MixCost *costs = rounds_run(&plan);
    for (size_t i = 0; i < mix->labels->count; i++)
        free(mix->programs[i].regions);
    return costs;
}
