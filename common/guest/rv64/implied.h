/* Finds the accesses that translated code need not pass through the filter of touches, as in the
 * saving and restoring of registers. The log comes out the same. Nothing fails. */
#ifndef PHASEKIT_RV64_IMPLIED_H
#define PHASEKIT_RV64_IMPLIED_H

#include "common/guest/engine/blocks/piece.h"

/* A bit for each such instruction of a decoded piece. */
uint64_t rv64_implied_touches(const Piece *piece);

#endif
