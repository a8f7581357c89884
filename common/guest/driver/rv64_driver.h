/* The driver of RV64 Linux programs. It recognises every program, so that its loader says what is
 * wrong with one that no driver can run: list it last. */
#ifndef PHASEKIT_DRIVER_RV64_DRIVER_H
#define PHASEKIT_DRIVER_RV64_DRIVER_H

#include "common/source/driver.h"

extern const Driver rv64_driver;

#endif
