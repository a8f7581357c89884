/* The table of drivers, and the options by which tools say what to run.
 * Finding no driver fails the tool. */
#ifndef PHASEKIT_DRIVERS_DRIVERS_H
#define PHASEKIT_DRIVERS_DRIVERS_H

#include "common/base/options.h"
#include "common/source/driver.h"

/* By the content of the program or trace. */
const Driver *driver_for(const Launch *launch);
/* By the name that the stream `origin` holds. */
const Driver *driver_named(const char *name, const char *origin);
/* That refuses the driver of a profile made with --cores. This finds no other, and returns NULL. */
const Driver *driver_on_cores_named(const char *name);

/* --engine, for a tool that only replays. Sets the default too. */
Option option_engine(int *engine);

enum { LAUNCH_OPTION_COUNT = 14 };

/* Sets the defaults in `launch`, and fills rows of an option table: --trace, --stdout, --env,
 * --sysroot, --stack, --no-children, --vlen, --process, --engine, --skip, --limit and the three
 * --roi. */
void launch_options(Launch *launch, Option rows[LAUNCH_OPTION_COUNT]);
/* Takes the program from the operands, finds it on PATH if its name has no slash, checks the
 * usage, and claims the files that it names (see overwrite.h). False if there is nothing to run. */
bool launch_complete(Launch *launch, const Operands *operands);
/* The program and its arguments, or the trace, for a study's label. The caller frees it. */
char *launch_label(const Launch *launch);
void launch_free(Launch *launch);

#endif
