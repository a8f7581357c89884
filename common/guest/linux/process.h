/* A live Linux process: the loader, system calls, threads and signals around an engine.
 *
 * What the guest executes depends only on the Launch and on the files and input that it reads:
 * never on the host's clock, on how the caller slices the run, or on where the output goes.
 * Processes share no state, so several may run at once, each on one host thread at a time.
 *
 * A program that cannot be loaded, an unhandled guest fault, a fatal signal and a deadlock end the
 * tool through fail(), naming the program and the pc. An exit status is the caller's to judge. */
#ifndef PHASEKIT_LINUX_PROCESS_H
#define PHASEKIT_LINUX_PROCESS_H

#include "common/guest/linux/state/kernel.h"

#include <stdint.h>

typedef struct {
    uint64_t instructions; /* executed by this call, a marker or the last system call included */
    ProcessEvent event;
} ProcessProgress;

/* Loads the program into the empty guest behind `effects`, through which every later change goes
 * too. Both arguments stay the caller's, and must outlive the process. */
Process *process_create(const Launch *launch, Effects *effects);
void process_destroy(Process *process);

/* Runs the engine, observed as the caller set it up, for at most `limit` instructions. On return
 * every effect due at the instruction count reached has been applied. */
ProcessProgress process_run(Process *process, uint64_t limit);

/* Valid after PROCESS_EXITED. */
int process_exit_status(const Process *process);
/* How many threads the program has had so far, the first included. */
unsigned process_thread_count(const Process *process);
/* See common/source/inputs.h. The caller frees the list. */
Names process_inputs(const Process *process);

/* As process_create(), for a guest that is told of `cores` processors. */
Process *process_create_on_cores(const Launch *launch, Effects *effects, unsigned cores);
/* With no thread, memory or file, for a saved state to fill. */
Process *process_create_empty(const Launch *launch, Effects *effects);
/* Accounts for a run on `core`, and serves the system call or fault that stopped it. */
void process_handle_stop(Process *process, Processor *core, Stop stop);
/* Runs for at most `budget` instructions through `run`, and keeps mappings of one file in step. */
Stop process_execute(Process *process, Stop (*run)(void *context, uint64_t budget), void *context,
                     uint64_t budget);

#endif
