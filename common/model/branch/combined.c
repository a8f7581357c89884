/* Bimodal and gshare, with a counter for each branch to choose between them (McFarling, 1993). */
#include "common/model/branch/direction.h"

enum { BY_SITE, BY_HISTORY };

typedef struct {
    Counter bimodal, prefer_gshare;
} SiteEntry;

static void add_tables(Direction *direction)
{
    direction_add_table(direction, direction->config.entries, sizeof(SiteEntry));
    direction_add_table(direction, direction->config.entries, sizeof(Counter));
}

static bool predict(Direction *direction, uint64_t site, bool taken)
{
    SiteEntry *entry = DIRECTION_ENTRY(direction, BY_SITE, SiteEntry, site);
    uint64_t index = site ^ direction_recent(direction, direction->history);
    bool gshare =
        counter_train(direction, DIRECTION_ENTRY(direction, BY_HISTORY, Counter, index), taken);
    bool bimodal = counter_train(direction, &entry->bimodal, taken);
    if (gshare == bimodal)
        return gshare;
    return counter_train(direction, &entry->prefer_gshare, gshare == taken) ? gshare : bimodal;
}

const DirectionKind combined_predictor = {
    .name = "combined", .add_tables = add_tables, .predict = predict};
