#include "formats/drivers/drivers.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/guest/driver/guests.h"
#include "common/traced/native/driver.h"
#include "formats/drivers/traces.h"

/* The first that recognises a launch takes it. */
static const Driver *const drivers[] = {&stf_driver, &champsim_driver, &native_driver,
                                        GUEST_DRIVERS};

const Driver *driver_for(const Launch *launch)
{
    for (size_t i = 0; i < COUNT_OF(drivers); i++)
        if (drivers[i]->recognises(launch))
            return drivers[i];
    fail(launch->trace, "not a trace of a known kind; give a ChampSim or STF trace");
}

const Driver *driver_on_cores_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(drivers); i++)
        if (drivers[i]->on_cores && strcmp(drivers[i]->on_cores->name, name) == 0)
            return drivers[i]->on_cores;
    return NULL;
}

const Driver *driver_named(const char *name, const char *origin)
{
    if (driver_on_cores_named(name))
        fail(origin, "it was profiled with --cores, so it can only be cut into a stream of "
                     "checkpoints, and those simulated by themselves on phasekit's own models; for "
                     "anything else, profile the program without --cores");
    for (size_t i = 0; i < COUNT_OF(drivers); i++)
        if (strcmp(drivers[i]->name, name) == 0)
            return drivers[i];
    fail(origin, "made from a source, '%s', that this build cannot replay; use a newer phasekit",
         name);
}
