/* ChampSim traces as a source. The recording is the whole trace in our own stored form, so later
 * passes need no trace file. */
#ifndef PHASEKIT_CHAMPSIM_DRIVER_H
#define PHASEKIT_CHAMPSIM_DRIVER_H

#include "common/source/driver.h"

extern const Driver champsim_driver;

#endif
