/* A live program whose threads run on several simulated cores.
 *
 * The guest is told of that many processors. What the Launch leaves out (skipped instructions, and
 * those outside the region of interest) runs at full speed, as does any time for which every thread
 * sleeps: neither costs simulated time. A failed exit status fails the tool. */
#ifndef PHASEKIT_LINUX_THREADED_H
#define PHASEKIT_LINUX_THREADED_H

#include "common/guest/engine/isa/isa.h"
#include "common/source/driver.h"

/* From 1 to 64 cores. The Launch must outlive the source. */
ThreadedSource *threaded_launch(const Isa *isa, const Launch *launch, unsigned cores);

#endif
