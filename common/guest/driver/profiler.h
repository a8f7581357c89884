/* Pass 1 for an RV64 program: runs it once, recording it and counting its blocks. */
#ifndef PHASEKIT_DRIVER_PROFILER_H
#define PHASEKIT_DRIVER_PROFILER_H

#include "common/source/driver.h"

ProfileOutcome profile_program(const Launch *launch, const ProfileRequest *request);

#endif
