/* Host x86-64 programs as a source, through the Valgrind tool of tools/valgrind-tool.
 *
 * `profile` and `launch` run the program once; `cut` and `replay` follow its recording, unless that
 * is of the first release (rerun.h). A checkpoint is a stored trace, and needs no Valgrind. */
#ifndef PHASEKIT_NATIVE_DRIVER_H
#define PHASEKIT_NATIVE_DRIVER_H

#include "common/source/driver.h"

extern const Driver native_driver;

#endif
