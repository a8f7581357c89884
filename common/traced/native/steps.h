/* Turns the Valgrind tool's blocks and steps into those of common/traced/stored. */
#ifndef PHASEKIT_NATIVE_STEPS_H
#define PHASEKIT_NATIVE_STEPS_H

#include "common/traced/native/run.h"
#include "common/traced/stored/walker.h"

/* From the run's skip to its limit. The walker takes over the run, and closes it. */
Walker *host_run_walker(HostRun *run);

#endif
