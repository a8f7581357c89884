/* One counter for each branch (Smith, 1981). */
#include "common/model/branch/direction.h"

static void add_tables(Direction *direction)
{
    direction_add_table(direction, direction->config.entries, sizeof(Counter));
}

static bool predict(Direction *direction, uint64_t site, bool taken)
{
    return counter_train(direction, DIRECTION_ENTRY(direction, 0, Counter, site), taken);
}

const DirectionKind bimodal_predictor = {
    .name = "bimodal", .add_tables = add_tables, .predict = predict};
