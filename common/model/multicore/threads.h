/* A threaded program in full, on coherent cores, with simulated time deciding every race. */
#ifndef PHASEKIT_MULTICORE_THREADS_H
#define PHASEKIT_MULTICORE_THREADS_H

#include "common/model/multicore/chip.h"
#include "common/source/source.h"

/* Runs the source, which stays the caller's, to its end, and writes each core's counters. Every
 * core's `cycles` is the execution time; the time that it had no thread to run is its stack.sync.
 */
void threads_run(const Machine *machine, const char *model, ThreadedSource *source,
                 unsigned core_count, CoreCounters *counted);

#endif
