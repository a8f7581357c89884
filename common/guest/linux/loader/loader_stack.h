/* The stack that a program starts with. From the top: strings, random bytes, then the argument
 * count, the two lists of pointers and the auxiliary vector. */
#ifndef PHASEKIT_LINUX_LOADER_STACK_H
#define PHASEKIT_LINUX_LOADER_STACK_H

#include "common/guest/linux/state/kernel.h"

/* What the program is told about itself in the auxiliary vector. */
typedef struct {
    uint64_t entry, headers_address, header_count, interpreter_base;
} LoadedProgram;

/* Writes the arguments, the environment and that vector. Returns the stack pointer. */
uint64_t loader_build_stack(Process *process, const LoadedProgram *program);

#endif
