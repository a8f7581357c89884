#include "tools/bbv-profile/cores.h"

#include "common/base/diag.h"
#include "formats/drivers/drivers.h"

const Driver *cores_driver(const Launch *launch)
{
    if (launch->limit)
        fail_usage("--limit counts spinning too, so with --cores it would end each run at another "
                   "place; mark the end in the program, and give --roi");
    const Driver *driver = driver_for(launch);
    if (!driver->on_cores)
        fail(
            launch_label(launch),
            "the threads of an x86-64 program or a trace come in one recorded order, and cannot be "
            "put on several cores; leave out --cores, or build the program for RV64 or AArch64");
    return driver->on_cores;
}

static void take_interval(void *context, const IntervalProfile *interval)
{
    const CoresFitter *fitter = context;
    if (fitter->study->population.intervals == 0) {
        fitter->study->population.interval_length = interval->instructions;
        profile_begin(fitter->writer);
    }
    profile_write_interval(fitter->writer, interval);
}

ProfileRequest cores_fitted_request(CoresFitter *fitter)
{
    return (ProfileRequest){.fits_length = true,
                            .recording = profile_recording(fitter->writer),
                            .context = fitter,
                            .interval = take_interval};
}
