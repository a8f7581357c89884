/* The portable interpreter: executes one piece, with whatever the run observes. */
#ifndef PHASEKIT_BLOCKS_INTERPRETER_H
#define PHASEKIT_BLOCKS_INTERPRETER_H

#include "common/guest/engine/blocks/piece.h"

/* Executes the decoded piece at the hart's pc, as far as the run goes. Returns the piece's link
 * for the edge by which it was left, or NULL if it was not finished. */
Piece **interpreter_run_piece(Run *run, Piece *piece);

/* For translated code too. This writes the records of a SHAPE_VARIES instruction that is about to
 * execute, and what it will overwrite if the run keeps that. Returns how many. */
unsigned interpreter_describe(const Run *run, const void *insn, Insn *records);
/* Logs the lines of their accesses. Returns how many accesses follow the first. */
unsigned interpreter_touch(const Run *run, const Insn *records, unsigned count);

#endif
