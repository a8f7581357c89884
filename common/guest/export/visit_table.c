#include "common/guest/export/visit_table.h"

enum { LEAST_RUN = 8, MOST_COUNT = (1 << COUNT_BITS) - 1 };

typedef struct {
    Buffer *bytes;
    const VisitLoops *loops;
    uint64_t executed;
} Table;

static void add_item(Table *table, const VisitLoop *loop, uint64_t address, uint64_t count)
{
    put_u64(table->bytes, address << ADDRESS_SHIFT | count << PLACE_BITS | loop->place);
    table->executed += loop->per_item + count * loop->per_line;
}

static size_t neighbours(const uint64_t *addresses, size_t count)
{
    size_t run = 1;
    while (run < count && run < MOST_COUNT && addresses[run] == addresses[run - 1] + LINE)
        run++;
    return run;
}

/* Returns how many of the addresses the item takes. */
static size_t add_visits(Table *table, VisitKind kind, const uint64_t *addresses, size_t count)
{
    size_t taken = neighbours(addresses, count);
    if (taken >= LEAST_RUN || taken == count) {
        add_item(table, &table->loops->runs[kind], addresses[0], taken);
        return taken;
    }
    unsigned shift = visit_step_shift(kind);
    while (taken < count && taken < MOST_COUNT &&
           (addresses[taken] - addresses[taken - 1]) >> shift <= UINT16_MAX &&
           neighbours(addresses + taken, count - taken) < LEAST_RUN)
        taken++;
    add_item(table, &table->loops->steps[kind], addresses[0], taken);
    for (size_t i = 0; i < taken || table->bytes->size % ITEM_BYTES; i++) {
        uint16_t step = i && i < taken ? (uint16_t)((addresses[i] - addresses[i - 1]) >> shift) : 0;
        put_bytes(table->bytes, &step, sizeof step);
    }
    return taken;
}

uint64_t visit_table_write(Section *data, const VisitLoops *loops, const Visits *visits,
                           size_t count, uint64_t then)
{
    Table table = {&data->bytes, loops, 0};
    for (const Visits *group = visits; group < visits + count; group++)
        for (size_t at = 0; at < group->count;)
            at += add_visits(&table, group->kind, group->addresses + at, group->count - at);
    add_item(&table, &loops->leave, then, 0);
    return table.executed;
}
