#include "common/guest/linux/selection.h"

#include "common/base/diag.h"
#include "common/base/number.h"

#include <inttypes.h>

Selection selection_begin(const Launch *launch)
{
    return (Selection){
        .launch = launch, .in_region = !launch->roi, .counting = !launch->roi && !launch->skip};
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

static void judge_exit(const Selection *selection, int status)
{
    const Launch *launch = selection->launch;
    const char *program = launch->argv[0];
    if (status != 0)
        fail(program,
             "the program exited with status %d; check its arguments and input, or stop "
             "before its end with --limit",
             status);
    if (selection->reached == 0 && launch->roi)
        fail(program, "the program marks no region of interest; call phasekit_roi_begin() in it, "
                      "or leave out --roi");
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
        judge_exit(selection, process_exit_status(process));
    else if (progress.event != PROCESS_RUNNING && launch->roi)
        selection->in_region = progress.event == PROCESS_ROI_BEGIN;
    selection->ended =
        progress.event == PROCESS_EXITED || (selection->counting && !allowance(selection));
    selection->counting = selection->in_region && selection->reached >= launch->skip;
}
