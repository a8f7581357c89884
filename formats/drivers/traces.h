/* Trace files as sources. The recording is the whole trace in our own stored form, so later passes
 * need no trace file. The two differ only in the name that streams show: either reads both formats,
 * since a pipe cannot be looked into beforehand. */
#ifndef PHASEKIT_DRIVERS_TRACES_H
#define PHASEKIT_DRIVERS_TRACES_H

#include "common/source/driver.h"

extern const Driver stf_driver, champsim_driver;

#endif
