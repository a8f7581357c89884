/* Two levels: each branch's own history chooses a counter (Yeh and Patt, 1991). Index bits that the
 * history leaves over come from the branch's address. */
#include "common/model/branch/direction.h"

enum { HISTORIES, COUNTERS };

static void add_tables(Direction *direction)
{
    direction_add_table(direction, direction->config.local_histories, sizeof(uint32_t));
    direction_add_table(direction, direction->config.local_entries, sizeof(Counter));
}

static bool predict(Direction *direction, uint64_t site, bool taken)
{
    uint32_t *history = DIRECTION_ENTRY(direction, HISTORIES, uint32_t, site);
    uint64_t index = site << direction->config.history_bits | direction_recent(direction, *history);
    *history = *history << 1 | taken;
    return counter_train(direction, DIRECTION_ENTRY(direction, COUNTERS, Counter, index), taken);
}

const DirectionKind local_predictor = {
    .name = "local", .add_tables = add_tables, .predict = predict};
