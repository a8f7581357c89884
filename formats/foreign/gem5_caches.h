/* The caches in one dump of gem5, as they concern one core. */
#ifndef PHASEKIT_FOREIGN_GEM5_CACHES_H
#define PHASEKIT_FOREIGN_GEM5_CACHES_H

#include "formats/foreign/printout.h"

/* The cores that committed instructions. */
typedef struct {
    Names names;
    double *instructions;
    size_t capacity, chosen;
} Gem5Cores;

/* Adds the standard counts of each cache that the chosen core uses. Of a shared one the core gets
 * a part in proportion to its instructions, so that the MPKI is over those of all its users. */
void gem5_adopt_caches(Printout *printout, const Gem5Cores *cores);

#endif
