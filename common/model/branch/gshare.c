/* Counters chosen by the branch and the global history together (McFarling, 1993). */
#include "common/model/branch/direction.h"

static void add_tables(Direction *direction)
{
    direction_add_table(direction, direction->config.entries, sizeof(Counter));
}

static bool predict(Direction *direction, uint64_t site, bool taken)
{
    uint64_t index = site ^ direction_recent(direction, direction->history);
    return counter_train(direction, DIRECTION_ENTRY(direction, 0, Counter, index), taken);
}

const DirectionKind gshare_predictor = {
    .name = "gshare", .add_tables = add_tables, .predict = predict};
