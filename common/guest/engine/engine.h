/* The RV64 execution engine: runs harts in one address space for exact numbers of instructions.
 *
 * An engine caches decoded and translated code, and holds no guest state between runs, so any
 * number of harts may take turns on it. A space has one engine, which must not outlive it. The
 * engine notices every change to code by itself: fence.i and riscv_flush_icache need do nothing.
 * An engine is used by one thread at a time, and many may run at once. Nothing that a guest does
 * is an error here: it ends the run with a reason. */
#ifndef PHASEKIT_ENGINE_ENGINE_H
#define PHASEKIT_ENGINE_ENGINE_H

#include "common/guest/engine/blocks/touch.h"
#include "common/guest/engine/space/space.h"
#include "common/guest/rv64/hart.h"
#include "common/source/insn.h"

typedef struct Engine Engine;

/* The kinds differ in speed alone. Where the host has no JIT, all of them interpret. */
typedef enum {
    ENGINE_KIND_JIT,
    ENGINE_KIND_INTERPRETER,
    /* For tests: these translate code at once, into a cache so small that it fills up. */
    ENGINE_KIND_JIT_EAGER,
    ENGINE_KIND_JIT_EAGER_BASELINE, /* uses no extension of x86-64 */
} EngineKind;

typedef enum {
    STOP_BUDGET,
    /* The ecall has been counted, perhaps as the last of the budget, and pc is four bytes on. */
    STOP_ECALL,
    /* For all of the following, the instruction at pc has had no effect, and is not counted. */
    STOP_EBREAK,
    STOP_ILLEGAL,     /* detail is its encoding */
    STOP_VECTOR,      /* likewise */
    STOP_FETCH_FAULT, /* detail is the first inaccessible address */
    STOP_LOAD_FAULT,  /* likewise */
    STOP_STORE_FAULT, /* likewise */
    STOP_MISALIGNED,  /* an atomic access; detail is its address */
} StopReason;

typedef struct {
    StopReason reason;
    /* Executed by this run: all of the budget for STOP_BUDGET, except in a batch. */
    uint64_t instructions;
    uint64_t detail;
} Stop;

/* A basic block runs from the instruction after a branch, jump or ecall, taken or not, up to and
 * including the next of them. It is named by its first pc, so blocks may overlap. */
typedef struct {
    uint64_t pc;
    uint64_t instructions;
    uint32_t id; /* dense from 0: each harvest numbers its new blocks in order of pc */
} TallyCount;

typedef struct {
    const TallyCount *blocks; /* by rising id; the engine's, and valid until the next harvest */
    size_t count;
} TallyCounts;

/* Records number x1 to x31 as 1 to 31, and f0 to f31 from here. */
enum { ENGINE_FIRST_FLOAT_REGISTER = 32 };

Engine *engine_create(AddressSpace *space, EngineKind kind);
void engine_destroy(Engine *engine);

/* The ways to run may be mixed freely. Each call costs about as much as a few thousand
 * translated instructions, so budgets should be larger than that where speed matters. */
Stop engine_run(Engine *engine, Hart *hart, uint64_t budget);
/* Also writes one record per executed instruction. `records` has room for `budget` of them. */
Stop engine_run_records(Engine *engine, Hart *hart, uint64_t budget, Insn *records);
/* The same, but cheaper to call: where translated code cannot go on, it may stop with
 * STOP_BUDGET up to ENGINE_SHORTFALL early, though never before the first instruction. That place
 * differs between the kinds of engine. */
enum { ENGINE_SHORTFALL = 128 };
Stop engine_run_batch(Engine *engine, Hart *hart, uint64_t budget, Insn *records);
/* As engine_run_records(). For each record i that writes memory, overwritten[i] gets the
 * access_size bytes that were there before, zero-extended. Other elements are left undefined. */
Stop engine_run_undoable(Engine *engine, Hart *hart, uint64_t budget, Insn *records,
                         uint64_t *overwritten);
/* Also adds to engine_touch_log(), which the caller has reset at least once, and whose array has
 * room for TOUCH_ENTRIES_PER_INSTRUCTION * budget more entries. */
Stop engine_run_touches(Engine *engine, Hart *hart, uint64_t budget);
TouchLog *engine_touch_log(Engine *engine);

/* The instructions executed in each block since the last harvest, by runs of any kind and hart.
 * Its cost follows the code that ran, not the size of the program. Calling it is optional. */
TallyCounts engine_harvest(Engine *engine);

#endif
