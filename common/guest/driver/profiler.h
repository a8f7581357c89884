/* Pass 1 for an emulated program: runs it once, recording it and counting its blocks. */
#ifndef PHASEKIT_DRIVER_PROFILER_H
#define PHASEKIT_DRIVER_PROFILER_H

#include "common/guest/engine/isa/isa.h"
#include "common/source/driver.h"

ProfileOutcome profile_program(const Isa *isa, const Launch *launch, const ProfileRequest *request);

#endif
