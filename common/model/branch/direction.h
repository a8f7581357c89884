/* Predictors of a conditional branch's direction. A new one is a file that defines a DirectionKind,
 * and a row in direction.c.
 *
 * A predictor keeps what it learns in tables from direction_add_table and in its `state`. This
 * module then resets, frees and tracks the warmth of all of it. */
#ifndef PHASEKIT_BRANCH_DIRECTION_H
#define PHASEKIT_BRANCH_DIRECTION_H

#include "common/model/branch/config.h"
#include "common/model/plugin/instance.h"
#include "common/model/table/table.h"

enum { DIRECTION_MAX_TABLES = TAGE_MAX_TABLES + 1 };

typedef struct Direction Direction;
typedef uint8_t Counter; /* saturating, of the configured width */

typedef struct {
    const char *name;
    size_t state_bytes;
    void (*add_tables)(Direction *direction);
    /* Returns the prediction, and then learns from the outcome. `site` names the branch. */
    bool (*predict)(Direction *direction, uint64_t site, bool taken);
    /* Optional: told of each unconditional transfer. */
    void (*see_jump)(Direction *direction, uint64_t site);
    /* Optional: the prediction alone. Only branch.gem5_compressed_bug needs it. */
    bool (*peek)(const Direction *direction, uint64_t site);
} DirectionKind;

struct Direction {
    const DirectionKind *kind;
    uint64_t history;   /* outcomes of all control transfers, the latest in bit 0 */
    uint64_t pc;        /* of the branch in hand, for a plug-in */
    Instance *instance; /* NULL unless it is one */
    bool met_unwarmed;  /* set by DIRECTION_ENTRY, for the caller to count and clear */
    Counter highest_low;
    Counter trained[2][UINT8_MAX + 1]; /* what a counter becomes, going down or up */
    void *state;                       /* state_bytes, zero when cold */
    BranchConfig config;
    uint64_t plugin_counters[PLUGIN_COUNTERS];
    size_t table_count;
    Table tables[DIRECTION_MAX_TABLES];
};

/* The predictors' names, then NULL. */
const char *direction_name(size_t index);
bool direction_can_peek(const BranchConfig *config);
/* Of a plug-in: the entries of all its tables. Otherwise 0. */
uint64_t direction_plugin_entries(const BranchConfig *config);

/* It must not move afterwards. */
void direction_init(Direction *direction, const BranchConfig *config);
void direction_free(Direction *direction);
void direction_reset(Direction *direction);
void direction_set_warm(Direction *direction, bool warm);

/* For predictors. Tables are numbered in the order of the calls, and have a power of two entries.
 */
void direction_add_table(Direction *direction, size_t entries, size_t payload_bytes);

/* The entry at `index` modulo the size. This is table_at for a size and a type that are known,
 * which halves the cost of a prediction. */
#define DIRECTION_ENTRY(direction, table, Type, index)                                             \
    ((Type *)(direction)->tables[table].payloads + direction_use(direction, table, index))

static inline size_t direction_use(Direction *direction, size_t number, uint64_t index)
{
    Table *table = &direction->tables[number];
    size_t entry = index & (table->sets - 1);
    if (__builtin_expect(!table->warm[entry], false)) {
        table_count_use(table, entry);
        direction->met_unwarmed = true;
    }
    return entry;
}

static inline bool counter_is_high(const Direction *direction, Counter counter)
{
    return counter > direction->highest_low;
}

/* Returns what the counter said before. Free of branches, which the host would mispredict as often
 * as the guest does. */
static inline bool counter_train(const Direction *direction, Counter *counter, bool up)
{
    Counter before = *counter;
    bool high = counter_is_high(direction, before);
    *counter = direction->trained[up][before];
    return high;
}

/* The latest history_bits outcomes. */
static inline uint64_t direction_recent(const Direction *direction, uint64_t history)
{
    return history & ((UINT64_C(1) << direction->config.history_bits) - 1);
}

#endif
