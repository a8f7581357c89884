/* Indices sorted by a number. Ties go by index, so the order is the same on every host. */
#ifndef PHASEKIT_STATS_KEYED_H
#define PHASEKIT_STATS_KEYED_H

#include <stddef.h>

typedef struct {
    double key;
    size_t index;
} Keyed;

/* By rising key. */
void keyed_sort(Keyed *items, size_t count);

#endif
