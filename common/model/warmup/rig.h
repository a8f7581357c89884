/* One source feeding the simulators of several machines, so that all see the same instructions.
 * The rig owns its simulators and borrows its source. */
#ifndef PHASEKIT_WARMUP_RIG_H
#define PHASEKIT_WARMUP_RIG_H

#include "common/model/timing/simulator.h"
#include "common/source/source.h"

typedef enum { PACE_SKIP, PACE_WARM, PACE_DETAIL } Pace;

typedef struct {
    Simulator **simulators;
    size_t count;
    unsigned threads;
    Source *source;
    uint64_t position; /* of the next instruction, in the whole run */
    uint64_t detailed; /* instructions simulated in detail so far */
    uint64_t reported; /* of those, the ones that some row has counted */
    bool ended, reports_progress;
    Insn *gathered; /* for feeding simulators on several threads */
    size_t gathered_capacity;
    uint64_t *counters; /* each simulator's, at the start of a measurement */
} Rig;

void rig_init(Rig *rig, const Machine *machines, size_t count, const char *model, unsigned threads);
void rig_free(Rig *rig);

/* The source's next instruction is the run's `position`. The simulators keep their state. */
void rig_attach(Rig *rig, Source *source, uint64_t position);
void rig_for_each(const Rig *rig, void (*action)(Simulator *simulator));

/* Goes to `position` unless it is past it. Stops early, setting `ended`, at the run's end. */
void rig_advance(Rig *rig, Pace pace, uint64_t position);
/* Goes to `start`: skips, then warms for `window` instructions, the last `detailed` in detail. */
void rig_approach(Rig *rig, uint64_t start, uint64_t window, uint64_t detailed);

/* Values in a row: the simulator's counters, then the instructions simulated in detail. */
size_t rig_row_width(void);
/* Simulates up to `length` instructions, writes each machine's row, one after another, and returns
 * how many instructions there were. */
uint64_t rig_measure(Rig *rig, uint64_t length, double *rows);

#endif
