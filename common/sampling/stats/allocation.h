/* Neyman's allocation in whole numbers (Wright, 2012): each draw goes where it cuts the variance
 * most. */
#ifndef PHASEKIT_STATS_ALLOCATION_H
#define PHASEKIT_STATS_ALLOCATION_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    size_t units;
    double spread; /* their standard deviation, on any scale */
    size_t draws;  /* so far: at least 1 */
} Claim;

/* Adds draws until they make `size`, or every unit is drawn. */
void allocate(Claim *claims, size_t count, uint64_t size);

#endif
