/* Gives a new process its descriptors 0, 1 and 2, or fails the tool. */
#ifndef PHASEKIT_LINUX_STANDARD_STREAMS_H
#define PHASEKIT_LINUX_STANDARD_STREAMS_H

#include "common/guest/linux/state/kernel.h"

void streams_open_standard(Process *process);

#endif
