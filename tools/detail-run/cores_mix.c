#include "tools/detail-run/cores_mix.h"

#include "common/base/alloc.h"

Mix mix_begin(const CoresRequest *request, size_t program_count)
{
    if (program_count > request->cores)
        fail_usage("%zu programs do not fit on --cores %u; give each a core", program_count,
                   request->cores);
    return (Mix){request, .writer = stream_create(request->output, STREAM_RESULTS)};
}

MixRegion *mix_add_program(Mix *mix, const char *label, uint64_t threads, size_t region_count)
{
    if (threads > 1)
        warn(label, "in a mix, its threads take turns on one core in their recorded order; use "
                    "--full --cores without --mix to run them side by side");
    MixProgram *program = &mix->programs[names_add(&mix->labels, label)];
    *program = (MixProgram){xcalloc(region_count, sizeof *program->regions), region_count};
    return program->regions;
}

void mix_finish(Mix *mix)
{
    const CoresRequest *request = mix->request;
    MixPlan plan = {
        .machines = request->machines,
        .machine_count = request->machine_count,
        .model = request->model,
        .programs = mix->programs,
        .program_count = (unsigned)mix->labels.count,
        .cores = request->cores,
        .threads = request->jobs,
    };
    MixCost *costs = rounds_run(&plan);
    cores_write_results(mix->writer, request, MEMORY_SEPARATE_SPACES, &mix->labels, costs);
    free(costs);
    for (size_t i = 0; i < mix->labels.count; i++)
        free(mix->programs[i].regions);
    names_free(&mix->labels);
}
