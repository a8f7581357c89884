/* What the interpreter and the JIT are asked to do, and where they put what they observe. */
#ifndef PHASEKIT_BLOCKS_RUN_H
#define PHASEKIT_BLOCKS_RUN_H

#include "common/guest/engine/blocks/tally.h"
#include "common/guest/engine/blocks/touch.h"
#include "common/guest/engine/isa/isa.h"

/* The kinds differ in speed alone. Where the host has no JIT, all of them interpret. */
typedef enum {
    ENGINE_KIND_JIT,
    ENGINE_KIND_INTERPRETER,
    /* For tests: these translate code at once, into a cache so small that it fills up. */
    ENGINE_KIND_JIT_EAGER,
    ENGINE_KIND_JIT_EAGER_BASELINE, /* uses no extension of x86-64 */
} EngineKind;

/* What a run writes besides block counts. */
typedef enum {
    OBSERVE_NOTHING,
    OBSERVE_TOUCHES,
    OBSERVE_RECORDS,
    OBSERVE_RECORDS_AND_OVERWRITES,
    OBSERVE_MODES
} ObserveMode;

static inline bool observes_records(ObserveMode mode)
{
    return mode >= OBSERVE_RECORDS;
}

enum {
    UNDOABLE_BUDGET = 8192,
    UNDOABLE_RECORDS = UNDOABLE_BUDGET + ISA_MAX_RECORDS,
    OVERWRITTEN_WORDS = UNDOABLE_RECORDS * (ISA_MAX_ACCESS_BYTES / sizeof(uint64_t)),
};

/* Where the old bytes from `offset` on of a record's store are kept. The first words of all stores
 * lie together, as most stores have no more. */
static inline size_t overwritten_word(size_t record, unsigned offset)
{
    return offset / sizeof(uint64_t) * UNDOABLE_RECORDS + record;
}

/* The most entries that a run adds to its log of touches. */
static inline size_t touch_room(size_t budget)
{
    return TOUCH_ENTRIES_PER_INSTRUCTION * (budget + ISA_MAX_RECORDS);
}

/* A run in progress, which the interpreter and the JIT advance in turns. */
typedef struct {
    const Isa *isa;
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

/* Which is also the number of records written. */
static inline uint64_t run_spent(const Run *run)
{
    return run->stop.instructions + run->stop.surplus;
}

static inline uint64_t run_remaining(const Run *run)
{
    return run_spent(run) < run->budget ? run->budget - run_spent(run) : 0;
}

#endif
