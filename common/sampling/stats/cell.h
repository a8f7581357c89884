/* A set of like intervals, and random draws from it. A Cell borrows its members, and halving
 * reorders them. */
#ifndef PHASEKIT_STATS_CELL_H
#define PHASEKIT_STATS_CELL_H

#include "common/base/rng.h"
#include "common/sampling/cluster/clusterings.h"
#include "common/sampling/stats/keyed.h"

typedef struct {
    Keyed *members; /* each index is an interval; the keys are scratch space */
    size_t count;
    size_t draws; /* at most `count` */
    size_t cut;   /* once halved, the members before this are the first half; else 0 */
} Cell;

/* Sets each member's key to its squared distance from the centre, and returns their mean. */
double cell_measure(const Space *space, const Cell *cell);
/* Cuts across the longest axis. The cell has at least two members, and the halves depend on them
 * alone. */
void cell_halve(const Space *space, Cell *cell);
/* Writes cell->draws intervals. Each half gets its share of them, rounded up or down by chance, so
 * that every member is exactly as likely as in a simple random sample, yet neither half is missed.
 */
void cell_draw(const Cell *cell, Rng *rng, uint64_t *drawn);

#endif
