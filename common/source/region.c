#include "common/source/region.h"

#include "common/base/diag.h"

static void require_function(const Launch *launch, const char *name, bool was_found)
{
    if (name && !was_found)
        fail(launch->argv[0],
             "has no function %s, nor have its libraries; give a name that nm or nm -D lists as "
             "T or t",
             name);
}

void region_judge(const Launch *launch, RegionOutcome outcome)
{
    const char *program = launch->argv[0];
    require_function(launch, launch->roi_from, outcome.found_from);
    require_function(launch, launch->roi_to, outcome.found_to || outcome.was_stopped);
    if (!outcome.was_entered && launch->roi_from)
        fail(program, "never enters %s, which may have been inlined; name another function",
             launch->roi_from);
    if (!outcome.was_entered && launch_obeys_markers(launch))
        fail(program, "the program marks no region of interest; call phasekit_roi_begin() in it, "
                      "name a function with --roi-from, or leave out --roi");
    if (launch->roi_to && !outcome.found_to)
        warn(program, "had loaded no function %s when it reached the limit; check that name",
             launch->roi_to);
    if (launch->roi_to && !outcome.was_left && !outcome.was_stopped)
        warn(program,
             "never enters %s within the region of interest, so that runs to the program's end; "
             "if it has been inlined, name another function",
             launch->roi_to);
}
