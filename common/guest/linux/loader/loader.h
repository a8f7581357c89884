/* Puts the program, its dynamic loader and its first stack into an empty process.
 * A program or sysroot that cannot be used fails the tool. */
#ifndef PHASEKIT_LINUX_LOADER_H
#define PHASEKIT_LINUX_LOADER_H

#include "common/guest/linux/kernel.h"

/* Leaves `hart` ready for the first instruction. */
void loader_load(Process *process, Hart *hart);

/* What the program is told about itself in the auxiliary vector. */
typedef struct {
    uint64_t entry, headers_address, header_count, interpreter_base;
} LoadedProgram;

/* Writes the arguments, the environment and that vector. Returns the stack pointer. */
uint64_t loader_build_stack(Process *process, const LoadedProgram *program);

#endif
