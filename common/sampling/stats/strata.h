/* Divides a run into strata and shares the draws among them. Nothing here depends on the draws that
 * are still to be made. Strata own their arrays. */
#ifndef PHASEKIT_STATS_STRATA_H
#define PHASEKIT_STATS_STRATA_H

#include "common/sampling/stats/cell.h"
#include "common/sampling/stats/sample.h"
#include "common/sampling/stats/strata_space.h"

typedef struct {
    Cell *cells;
    Outlook *outlooks; /* of each */
    size_t count;
    size_t draws;   /* in all: fewer than were asked for only in a census */
    Keyed *members; /* of all cells; empty intervals belong to none */
    bool *held;     /* by interval: drawn in an earlier round, and counted in its cell's draws */
} Strata;

/* For a first round of 2 or more points. The seed is that of the clustering. */
Strata strata_new(const StrataSpace *space, uint64_t size, uint64_t seed, unsigned threads);
/* The strata of a stratified sample of this run, divided further for a larger size. */
Strata strata_refine(const StrataSpace *space, const Sample *earlier, uint64_t size);
void strata_free(Strata *strata);

#endif
