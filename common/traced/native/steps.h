/* Turns the Valgrind tool's blocks and steps into those of common/trace. */
#ifndef PHASEKIT_NATIVE_STEPS_H
#define PHASEKIT_NATIVE_STEPS_H

#include "common/native/run.h"
#include "common/trace/walker.h"

/* From the run's skip to its limit. The walker takes over the run, and closes it. */
Walker *host_run_walker(HostRun *run);

#endif
