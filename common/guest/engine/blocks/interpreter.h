/* The portable interpreter: executes one piece, with whatever the run observes. */
#ifndef PHASEKIT_BLOCKS_INTERPRETER_H
#define PHASEKIT_BLOCKS_INTERPRETER_H

#include "common/guest/engine/blocks/piece.h"

/* A run in progress, which the interpreter and the JIT advance in turns. */
typedef struct {
    Hart *hart;
    AddressSpace *space;
    Tally *tally;
    ObserveMode mode;
    TouchLog *touches;
    Insn *records; /* of the whole run, as is the next */
    uint64_t *overwritten;
    uint64_t budget;
    bool may_stop_short;
    Stop stop; /* the instructions so far; the reason is STOP_BUDGET until another arises */
} Run;

static inline uint64_t run_remaining(const Run *run)
{
    return run->budget - run->stop.instructions;
}

/* Executes the decoded piece at the hart's pc, as far as the run goes. Returns the piece's link
 * for the edge by which it was left, or NULL if it was not finished. */
Piece **interpreter_run_piece(Run *run, Piece *piece);

#endif
