/* Tells when a rig has warmed up, by the rule of Khan et al. (2010): in every table of every
 * machine, 99.9% of the accesses in a rolling window of 100 steps found a warm entry.
 * A watch borrows its rig, and is released with warmth_free(). */
#ifndef PHASEKIT_WARMUP_WARMTH_H
#define PHASEKIT_WARMUP_WARMTH_H

#include "common/model/warmup/rig.h"

enum { WARMTH_STEP = 10000, WARMTH_WINDOW_STEPS = 100 };

typedef struct {
    Rig *rig;
    uint64_t *readings; /* a ring of every simulator's counters */
    uint64_t origin, steps;
    bool reached;
    uint64_t needed; /* instructions from the origin to the threshold, or so far */
} Warmth;

void warmth_init(Warmth *watch, Rig *rig);
void warmth_free(Warmth *watch);

/* Starts watching from the rig's position. */
void warmth_restart(Warmth *watch);
/* As rig_advance(), but stops at the threshold. */
void warmth_seek(Warmth *watch, Pace pace, uint64_t position);

#endif
