/* A threaded program on several cores. Time decides its races, so it runs once for each machine. */
#include "common/base/alloc.h"
#include "common/base/progress.h"
#include "common/model/multicore/threads.h"
#include "formats/drivers/drivers.h"
#include "tools/detail-run/cores.h"

#include <string.h>

static void run_machine(const Job *job, const Machine *machine, ThreadedSource *source,
                        MixCost *costs)
{
    CoreCounters counted[MEMORY_MAX_CORES];
    progress_begin("instructions", 0);
    threads_run(machine, job->model, source, (unsigned)job->cores, counted);
    source->close(source);
    progress_end();
    for (unsigned core = 0; core < job->cores; core++) {
        for (size_t i = 0; i < simulator_counter_count(); i++)
            costs[core].counts[i] = (double)counted[core].values[i];
        costs[core].detailed_instructions = costs[core].counts[COUNTER_INSTRUCTIONS];
    }
}

MixCost *cores_run_threads(const Job *job, Names *labels)
{
    const Launch *launch = &job->launch;
    for (char **word = launch->argv; word && *word; word++)
        if (strcmp(*word, MIX_SEPARATOR) == 0)
            warn(NULL, "'" MIX_SEPARATOR "' goes to the program as an argument; add --mix to run "
                       "several programs");
    const Driver *driver = driver_for(launch);
    char *label = launch_label(launch);
    if (!driver->launch_threaded)
        fail(label, "only an RV64 or AArch64 program's threads can be put on several cores; add "
                    "--mix to run "
                    "a copy on each");
    if (job->machine_count > 1)
        inform("the program runs once for each machine, side effects included");
    unsigned cores = (unsigned)job->cores;
    MixCost *costs = xcalloc(job->machine_count * cores, sizeof *costs);
    for (size_t i = 0; i < job->machine_count; i++)
        run_machine(job, &job->machines[i], driver->launch_threaded(launch, cores),
                    costs + i * cores);
    names_take(labels, label);
    return costs;
}
