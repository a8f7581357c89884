/* A threaded program on coherent cores, with simulated time deciding every race.
 * Sources stay the caller's, and their faults end the tool. */
#ifndef PHASEKIT_MULTICORE_THREADS_H
#define PHASEKIT_MULTICORE_THREADS_H

#include "common/base/rng.h"
#include "common/model/multicore/chip.h"
#include "common/source/source.h"

/* It begins zeroed but for the first three. */
typedef struct {
    Chip chip;
    ThreadedSource *source;
    uint64_t frequency_mhz;
    bool reports_progress;
    Rng rng;
    uint64_t unreported; /* instructions */
    struct {
        bool idle;
        uint64_t trades, quiet_instructions;
    } cores[MEMORY_MAX_CORES];
} ThreadsRun;

/* Simulates until the source says that the program has ended, and may be called again if the source
 * then goes on. Returns the cycle in which the last instruction that it ran committed. */
uint64_t threads_simulate(ThreadsRun *run);

/* Runs the source to its end, and writes each core's counters. Every core's `cycles` is the
 * execution time; the time that it had no thread to run is its stack.sync. */
void threads_run(const Machine *machine, const char *model, ThreadedSource *source,
                 unsigned core_count, CoreCounters *counted);

#endif
