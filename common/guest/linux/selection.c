#include "common/guest/linux/selection.h"

#include "common/base/diag.h"
#include "common/base/number.h"
#include "common/source/region.h"

#include <inttypes.h>

Selection selection_begin(const Launch *launch)
{
    bool in_region = launch_starts_in_region(launch);
    return (Selection){
        .launch = launch, .in_region = in_region, .counting = in_region && !launch->skip};
}

/* How many more instructions the limit allows, once counting has begun. */
static uint64_t allowance(const Selection *selection)
{
    const Launch *launch = selection->launch;
    return launch->limit ? launch->limit - (selection->reached - launch->skip) : UINT64_MAX;
}

uint64_t selection_limit(const Selection *selection, uint64_t limit)
{
    if (!selection->in_region)
        return limit;
    return min_u64(limit, selection->counting ? allowance(selection)
                                              : selection->launch->skip - selection->reached);
}

static void judge_region(const Selection *selection, const Process *process)
{
    region_judge(selection->launch, (RegionOutcome){.found_from = process->edges.found_from,
                                                    .found_to = process->edges.found_to,
                                                    .was_entered = selection->reached > 0,
                                                    .was_left = selection->was_left,
                                                    .was_stopped = !process->exited});
}

static void judge_exit(const Selection *selection, const Process *process)
{
    int status = process_exit_status(process);
    const Launch *launch = selection->launch;
    const char *program = launch->argv[0];
    if (status != 0)
        fail(program,
             "the program exited with status %d; check its arguments and input, or stop "
             "before its end with --limit",
             status);
    judge_region(selection, process);
    if (selection->reached <= launch->skip)
        fail(program, "the %s has only %" PRIu64 " instructions; give a smaller --skip",
             launch->roi ? "region of interest" : "program", selection->reached);
}

void selection_advance(Selection *selection, const Process *process, ProcessProgress progress)
{
    const Launch *launch = selection->launch;
    if (selection->in_region)
        selection->reached += progress.instructions;
    if (progress.event == PROCESS_EXITED)
        judge_exit(selection, process);
    else if (progress.event != PROCESS_RUNNING && launch->roi)
        selection->in_region = progress.event == PROCESS_ROI_BEGIN;
    selection->was_left |= progress.event == PROCESS_ROI_END;
    selection->ended =
        progress.event == PROCESS_EXITED || (selection->counting && !allowance(selection));
    if (selection->ended && progress.event != PROCESS_EXITED)
        judge_region(selection, process);
    selection->counting = selection->in_region && selection->reached >= launch->skip;
}
