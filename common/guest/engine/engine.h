/* The execution engine: runs harts in one address space for exact numbers of instructions.
 *
 * An engine caches decoded and translated code, and holds no guest state between runs, so any
 * number of harts may take turns on it. A space has one engine, which must not outlive it. The
 * engine notices every change to code by itself: a flush of the instruction cache need do nothing.
 * An engine is used by one thread at a time, and many may run at once. Nothing that a guest does
 * is an error here: it ends the run with a reason. */
#ifndef PHASEKIT_ENGINE_ENGINE_H
#define PHASEKIT_ENGINE_ENGINE_H

#include "common/guest/engine/blocks/run.h"

typedef struct Engine Engine;

Engine *engine_create(const Isa *isa, AddressSpace *space, EngineKind kind);
void engine_destroy(Engine *engine);

/* The ways to run may be mixed freely. Each call costs about as much as a few thousand
 * translated instructions, so budgets should be larger than that where speed matters. */
Stop engine_run(Engine *engine, Hart *hart, uint64_t budget);
/* Also writes each executed instruction's records. Surplus ones use up the budget, which the last
 * instruction may overdraw, so `records` has room for `budget` + ISA_MAX_RECORDS of them. */
Stop engine_run_records(Engine *engine, Hart *hart, uint64_t budget, Insn *records);
/* The same, but cheaper to call: where translated code cannot go on, it may stop with
 * STOP_BUDGET up to ENGINE_SHORTFALL early, though never before the first instruction. That place
 * differs between the kinds of engine. */
enum { ENGINE_SHORTFALL = 128 };
Stop engine_run_batch(Engine *engine, Hart *hart, uint64_t budget, Insn *records);
/* As engine_run_records(). For each record i that writes memory, overwritten_word() gets the
 * access_size bytes that were there before, zero-extended. Other elements are left undefined. The
 * budget is at most UNDOABLE_BUDGET. */
Stop engine_run_undoable(Engine *engine, Hart *hart, uint64_t budget, Insn *records,
                         uint64_t *overwritten);
/* Also adds to engine_touch_log(), which the caller has reset at least once, and whose array has
 * room for touch_room(budget) more entries. Surplus accesses use up the budget. */
Stop engine_run_touches(Engine *engine, Hart *hart, uint64_t budget);
TouchLog *engine_touch_log(Engine *engine);

/* A run stops with STOP_TRIPWIRE where a block begins at a pc that has a value in `wires`, unless
 * that value equals `*slack`. Both are borrowed. Add a pc before any code has run there. */
void engine_set_tripwires(Engine *engine, const Map *wires, const uint64_t *slack);

/* The instructions executed in each block since the last harvest, by runs of any kind and hart.
 * Its cost follows the code that ran, not the size of the program. Calling it is optional. */
TallyCounts engine_harvest(Engine *engine);

#endif
