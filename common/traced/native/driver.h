/* Host x86-64 programs as a source, through the Valgrind tool of tools/valgrind-tool.
 *
 * Unlike the other drivers, `cut` and `replay` run the program that the recording names, for real.
 * Only `restore` runs nothing: a checkpoint is a stored trace. */
#ifndef PHASEKIT_NATIVE_DRIVER_H
#define PHASEKIT_NATIVE_DRIVER_H

#include "common/source/driver.h"

extern const Driver native_driver;

#endif
