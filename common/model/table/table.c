#include "common/model/table/table.h"

#include <stdlib.h>
#include <string.h>

#include "common/base/alloc.h"

static size_t entry_count(const Table *table)
{
    return table->sets * table->ways;
}

static void init_entries(Table *table, size_t sets, size_t ways, size_t payload_bytes)
{
    *table = (Table){.sets = sets, .ways = ways, .payload_bytes = payload_bytes};
    table->payloads = xcalloc_aligned(entry_count(table), payload_bytes);
    table->warm = xcalloc_aligned(entry_count(table), sizeof *table->warm);
}

void table_init_indexed(Table *table, size_t entries, size_t payload_bytes)
{
    init_entries(table, entries, 1, payload_bytes);
}

void table_init_tagged(Table *table, size_t sets, size_t ways, size_t payload_bytes)
{
    init_entries(table, sets, ways, payload_bytes);
    table->tags = xcalloc_aligned(entry_count(table), sizeof *table->tags);
    table->last_use = xcalloc_aligned(entry_count(table), sizeof *table->last_use);
}

void table_free(Table *table)
{
    free(table->payloads);
    free(table->warm);
    free(table->tags);
    free(table->last_use);
    *table = (Table){0};
}

void table_reset(Table *table)
{
    size_t entries = entry_count(table);
    memset(table->payloads, 0, entries * table->payload_bytes);
    if (table->tags) {
        memset(table->tags, 0, entries * sizeof *table->tags);
        memset(table->last_use, 0, entries * sizeof *table->last_use);
    }
    table_set_warm(table, false);
    table->accesses = table->unwarmed = table->clock = 0;
}

void table_set_warm(Table *table, bool warm)
{
    memset(table->warm, warm, entry_count(table));
    table->all_warm = warm;
}

void table_count_miss(Table *table, uint64_t key)
{
    table->accesses++;
    if (table->all_warm)
        return;
    const bool *set = table->warm + table_set_of(table, key) * table->ways;
    table->unwarmed += memchr(set, false, table->ways) != NULL;
}

void *table_insert(Table *table, uint64_t key)
{
    size_t entry = table_oldest(table, key);
    table_replace(table, entry, key);
    return memset(table_payload(table, entry), 0, table->payload_bytes);
}

void table_remove(Table *table, size_t entry)
{
    table->tags[entry] = 0;
    table->last_use[entry] = 0;
}
