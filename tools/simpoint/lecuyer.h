/* L'Ecuyer's (1988) combined generator, behind a shuffle (Bays and Durham, 1976). SimPoint 3.2
 * draws from it, so with it a seed gives SimPoint's projection and starts. Nothing fails. */
#ifndef PHASEKIT_SIMPOINT_LECUYER_H
#define PHASEKIT_SIMPOINT_LECUYER_H

#include <stdint.h>

enum { LECUYER_SHUFFLED = 32 };

typedef struct {
    int64_t first, second, last, shuffled[LECUYER_SHUFFLED];
} Lecuyer;

/* The seed's sign is ignored, and 0 counts as 1. */
Lecuyer lecuyer_seeded(int64_t seed);
/* Uniform in (0, 1). */
float lecuyer_unit(Lecuyer *generator);

#endif
