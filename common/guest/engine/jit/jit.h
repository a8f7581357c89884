/* The x86-64 JIT, as the engine sees it. phasekit-engine(7) explains the design.
 *
 * It runs hot code and common cases only. Whatever is rare (a fault, a system call, the last few
 * instructions of a budget) it leaves, with exact state, to the interpreter. It owns its
 * translations, and refers to the engine's pieces until the next flush. */
#ifndef PHASEKIT_JIT_JIT_H
#define PHASEKIT_JIT_JIT_H

#include "common/guest/engine/blocks/interpreter.h"

typedef struct Jit Jit;

typedef enum {
    JIT_DECLINED, /* nothing ran: interpret the piece */
    JIT_RAN,
    JIT_RAN_INTO_RARE_CASE, /* interpret the piece at the new pc */
} JitOutcome;

/* NULL on a host that cannot run translations. */
Jit *jit_create(const Isa *isa, AddressSpace *space, const PieceCache *pieces, Tally *tally,
                EngineKind kind);
void jit_destroy(Jit *jit);

/* Advances the run from the decoded piece at the hart's pc, if that is worth translating. */
JitOutcome jit_run(Jit *jit, Run *run, Piece *piece);
/* Adds to the tally what translated code has counted. */
void jit_settle_counts(Jit *jit);
/* Must follow the forgetting of a translated piece, before any piece is decoded again. */
void jit_retire_stale_regions(Jit *jit);
/* Drops every translation, and loses no count. */
void jit_flush(Jit *jit);
/* A run must use this hart and this log, which lie where translated code can reach them. */
Hart *jit_hart(Jit *jit);
TouchLog *jit_touch_log(Jit *jit);

#endif
