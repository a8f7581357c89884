/* SimPoint's random projection: a row for each block id from 1, drawn in order as far as needed.
 * Id 0, and ids too large for such a table, get the hashed rows of cluster/projection.h. */
#ifndef PHASEKIT_SIMPOINT_PROJECTOR_H
#define PHASEKIT_SIMPOINT_PROJECTOR_H

#include <stddef.h>
#include <stdint.h>

typedef struct Projector Projector;

Projector *projector_new(size_t dimensions, int64_t seed);
void projector_free(Projector *projector);
/* Adds `share` times the block's row to `vector`. */
void projector_add(Projector *projector, uint64_t id, double share, double *vector);

#endif
