/* Random draws that are spread over a set of intervals.
 *
 * The set is halved again and again across its longest axis, and each half gets its share of the
 * draws, rounded up or down by chance. Every member is then exactly as likely to be drawn as in a
 * simple random sample, but no region of the set can be missed or crowded. With one seed, a larger
 * draw holds every smaller one. A Cell borrows its members, and halving reorders them. */
#ifndef PHASEKIT_STATS_SPREAD_H
#define PHASEKIT_STATS_SPREAD_H

#include "common/sampling/cluster/clusterings.h"
#include "common/sampling/stats/keyed.h"

typedef struct {
    Keyed *members; /* each index is an interval; the keys are scratch space */
    size_t count;
    size_t draws; /* at most `count` */
    uint64_t seed;
} Cell;

/* The root of the members' mean squared distance from their centre. */
double cell_radius(const Space *space, const Cell *cell);
/* The cell has at least two members. */
void cell_halve(const Space *space, const Cell *cell, Cell halves[2]);
/* Writes cell->draws intervals. */
void cell_draw(const Space *space, const Cell *cell, uint64_t *drawn);

#endif
