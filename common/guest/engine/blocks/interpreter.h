/* The portable interpreter: executes one piece, with whatever the run observes. */
#ifndef PHASEKIT_BLOCKS_INTERPRETER_H
#define PHASEKIT_BLOCKS_INTERPRETER_H

#include "common/guest/engine/blocks/piece.h"

/* Executes the decoded piece at the hart's pc, as far as the run goes. Returns the piece's link
 * for the edge by which it was left, or NULL if it was not finished. */
Piece **interpreter_run_piece(Run *run, Piece *piece);

#endif
