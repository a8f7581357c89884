/* What a timing model is, and the core that it drives. A new model is a file that defines a Model,
 * and a row in simulator.c. */
#ifndef PHASEKIT_TIMING_MODEL_H
#define PHASEKIT_TIMING_MODEL_H

#include "common/branch/branch_unit.h"
#include "common/machine/core_config.h"
#include "common/memory/port.h"

/* A model's loop is one function in the end, so that its clocks can stay in host registers. */
#define HOT static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(!!(condition), 0)

/* Where cycles go. The base is whatever is charged to nothing else. */
typedef enum {
    STACK_BASE,
    STACK_BRANCH,
    STACK_FETCH,
    STACK_DATA, /* plus a MemoryLevel */
    STACK_TLB = STACK_DATA + LEVEL_COUNT,
    STACK_SYNC,
    STACK_PARTS
} StackPart;

typedef struct {
    CoreConfig config;
    MemoryPort *port;
    BranchUnit branches;
    uint64_t time; /* in which the last instruction committed */
    uint64_t stack[STACK_PARTS];
    uint64_t order_violations; /* loads that passed a store that they should have waited for */
} Core;

typedef struct {
    const char *name;
    /* Returns an empty pipeline at cycle 0, which borrows the core. */
    void *(*create)(Core *core);
    void (*destroy)(void *pipeline);
    /* Advances the core's time, and charges no more than that advance to its stack. */
    void (*run)(void *pipeline, InsnBatch batch);
    /* The core's time has been moved on: fetch starts again there. */
    void (*resume)(void *pipeline);
} Model;

/* How an instruction of some kind executes. */
typedef struct {
    Unit unit;
    uint32_t latency;   /* but a load's comes from memory */
    uint32_t occupancy; /* cycles before its unit takes another */
} Operation;

Operation core_operation(const CoreConfig *config, InsnKind kind);

/* Charges up to `cycles` of a stall to one part, and returns the rest of the stall. */
HOT uint64_t core_charge(Core *core, StackPart part, uint64_t cycles, uint64_t stall)
{
    uint64_t charged = cycles < stall ? cycles : stall;
    core->stack[part] += charged;
    return stall - charged;
}

/* Charges a stall to an access that took `cycles`. */
HOT uint64_t core_charge_access(Core *core, MemoryResult access, uint64_t cycles, uint64_t stall)
{
    if (RARELY(access.tlb_cycles))
        stall = core_charge(core, STACK_TLB, access.tlb_cycles, stall);
    return core_charge(core, STACK_DATA + access.level, cycles - access.tlb_cycles, stall);
}

/* The least size of a ring that can look `entries` back. */
static inline uint64_t ring_size(uint64_t entries)
{
    return UINT64_C(2) << (63 - __builtin_clzll(entries));
}

#endif
