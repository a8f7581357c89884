/* What a timing model is, and the core that it drives. A new model is a file that defines a Model,
 * and a row in simulator.c. */
#ifndef PHASEKIT_TIMING_MODEL_H
#define PHASEKIT_TIMING_MODEL_H

#include "common/model/branch/branch_unit.h"
#include "common/model/machine/core_config.h"
#include "common/model/memory/port.h"
#include "common/model/timing/store_sets.h"

/* A model's loop is one function in the end, so that its clocks can stay in host registers. */
#define HOT static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(!!(condition), 0)

HOT void delay(uint64_t *time, uint64_t until)
{
    *time = *time > until ? *time : until;
}

enum { DECODE_REDIRECT = 3 }; /* cycles from fetching a jump to fetching what decode finds */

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
    uint64_t order_violations; /* loads that were fetched again for having passed a store */
    uint64_t records;          /* seen before the batch in hand */
    StoreSets store_sets;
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

#endif
