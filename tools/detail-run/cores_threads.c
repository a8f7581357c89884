/* A threaded program on several cores. Time decides its races, so it runs once for each machine. */
#include "common/base/alloc.h"
#include "common/base/progress.h"
#include "common/multicore/threads.h"
#include "formats/drivers/drivers.h"
#include "tools/detail-run/cores_results.h"

#include <string.h>

static void run_machine(const CoresRequest *request, const Machine *machine, ThreadedSource *source,
                        MixCost *costs)
{
    CoreCounters counted[MEMORY_MAX_CORES];
    progress_begin("instructions", 0);
    threads_run(machine, request->model, source, request->cores, counted);
    source->close(source);
    progress_end();
    for (unsigned core = 0; core < request->cores; core++) {
        for (size_t i = 0; i < simulator_counter_count(); i++)
            costs[core].counts[i] = (double)counted[core].values[i];
        costs[core].detailed_instructions = costs[core].counts[COUNTER_INSTRUCTIONS];
    }
}

void cores_run_program(const CoresRequest *request, const Launch *launch)
{
    for (char **word = launch->argv; word && *word; word++)
        if (strcmp(*word, MIX_SEPARATOR) == 0)
            warn(NULL, "'" MIX_SEPARATOR "' goes to the program as an argument; add --mix to run "
                       "several programs");
    const Driver *driver = driver_for(launch);
    char *label = launch_label(launch);
    if (!driver->launch_threaded)
        fail(label, "only a RISC-V program's threads can be put on several cores; add --mix to run "
                    "a copy on each");
    if (request->machine_count > 1)
        inform("the program runs once for each machine, side effects included");
    StreamWriter *writer = stream_create(request->output, STREAM_RESULTS);
    MixCost *costs = xcalloc(request->machine_count * request->cores, sizeof *costs);
    for (size_t i = 0; i < request->machine_count; i++)
        run_machine(request, &request->machines[i], driver->launch_threaded(launch, request->cores),
                    costs + i * request->cores);
    Names labels = {0};
    names_add(&labels, label);
    cores_write_results(writer, request, MEMORY_ONE_SPACE, &labels, costs);
    names_free(&labels);
    free(label);
    free(costs);
}
