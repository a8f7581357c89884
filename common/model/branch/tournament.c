/* A local and a global predictor, between which the global history chooses: the Alpha 21264's
 * scheme (Kessler, 1999). Each history is as long as its table's index. */
#include "common/model/branch/direction.h"

enum { LOCAL_HISTORIES, LOCAL_COUNTERS, GLOBAL };

typedef struct {
    Counter global, prefer_global;
} GlobalEntry;

static void add_tables(Direction *direction)
{
    direction_add_table(direction, direction->config.local_histories, sizeof(uint32_t));
    direction_add_table(direction, direction->config.local_entries, sizeof(Counter));
    direction_add_table(direction, direction->config.entries, sizeof(GlobalEntry));
}

static bool predict(Direction *direction, uint64_t site, bool taken)
{
    uint32_t *history = DIRECTION_ENTRY(direction, LOCAL_HISTORIES, uint32_t, site);
    Counter *counter = DIRECTION_ENTRY(direction, LOCAL_COUNTERS, Counter, *history);
    GlobalEntry *entry = DIRECTION_ENTRY(direction, GLOBAL, GlobalEntry, direction->history);
    *history = *history << 1 | taken;
    bool local = counter_train(direction, counter, taken);
    bool global = counter_train(direction, &entry->global, taken);
    if (local == global)
        return local;
    return counter_train(direction, &entry->prefer_global, global == taken) ? global : local;
}

/* As in gem5, jumps train the global counters too. */
static void see_jump(Direction *direction, uint64_t site)
{
    (void)site;
    GlobalEntry *entry = DIRECTION_ENTRY(direction, GLOBAL, GlobalEntry, direction->history);
    counter_train(direction, &entry->global, true);
}

static const void *look_at(const Table *table, uint64_t index)
{
    return table_payload(table, table_set_of(table, index));
}

static bool peek(const Direction *direction, uint64_t site)
{
    const uint32_t *history = look_at(&direction->tables[LOCAL_HISTORIES], site);
    const Counter *local = look_at(&direction->tables[LOCAL_COUNTERS], *history);
    const GlobalEntry *entry = look_at(&direction->tables[GLOBAL], direction->history);
    return counter_is_high(
        direction, counter_is_high(direction, entry->prefer_global) ? entry->global : *local);
}

const DirectionKind tournament_predictor = {.name = "tournament",
                                            .add_tables = add_tables,
                                            .predict = predict,
                                            .see_jump = see_jump,
                                            .peek = peek};
