/* A few thousand instructions, watched closely enough to say which words of memory they depend on,
 * and to put memory back as they found it. */
#ifndef PHASEKIT_REPLAY_EPOCH_H
#define PHASEKIT_REPLAY_EPOCH_H

#include "common/guest/replay/runner.h"

/* What the epoch did with a line. A line may have several of these, in program order. */
typedef struct {
    uint32_t line;   /* its address over 64 */
    uint8_t needed;  /* a bit for each word that was read before it was wholly overwritten */
    uint8_t written; /* and for each that was wholly overwritten */
    uint8_t marks;   /* RECENCY_DIRTY, RECENCY_CODE */
} LineUse;

typedef struct Epoch Epoch;

typedef struct {
    uint64_t instructions;
    const LineUse *uses; /* the epoch's, and valid until it runs again */
    size_t use_count;
} EpochResult;

Epoch *epoch_new(void);
void epoch_free(Epoch *epoch);

/* Takes one step of the runner, of at most `limit` and UNDOABLE_BUDGET instructions. */
EpochResult epoch_run(Epoch *epoch, Runner *runner, uint64_t limit);
/* Undoes the epoch's stores. Nothing else may change the space before epoch_redo(). */
void epoch_undo(Epoch *epoch, AddressSpace *space);
void epoch_redo(Epoch *epoch, AddressSpace *space);
/* In place of that, for each of the epoch's records that writes memory, in order. */
void epoch_redo_store(Epoch *epoch, AddressSpace *space, const Insn *store);

#endif
