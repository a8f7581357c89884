/* Puts the program, its dynamic loader and its first stack into an empty process.
 * A program or sysroot that cannot be used fails the tool. */
#ifndef PHASEKIT_LINUX_LOADER_H
#define PHASEKIT_LINUX_LOADER_H

#include "common/guest/linux/state/kernel.h"

/* Leaves `hart` ready for the first instruction. */
void loader_load(Process *process, Hart *hart);

#endif
