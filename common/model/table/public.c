/* With table.c, this is all of the installed library, so it may use nothing else of ours. */
#include "common/model/table/public.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

PhasekitTable *phasekit_table_create(size_t sets, size_t ways, size_t payload_bytes)
{
    PhasekitTable *table = sets && ways <= SIZE_MAX / sets ? malloc(sizeof *table) : NULL;
    if (!table)
        return NULL;
    Table *inner = &table->inner;
    if (ways)
        table_init_tagged(inner, sets, ways, payload_bytes);
    else
        table_init_indexed(inner, sets, payload_bytes);
    if (inner->payloads && inner->warm && (!ways || (inner->tags && inner->last_use)))
        return table;
    phasekit_table_destroy(table);
    return NULL;
}

void phasekit_table_destroy(PhasekitTable *table)
{
    if (table)
        table_free(&table->inner);
    free(table);
}

void phasekit_table_reset(PhasekitTable *table)
{
    table_reset(&table->inner);
}

void phasekit_table_set_warm(PhasekitTable *table, bool warm)
{
    table_set_warm(&table->inner, warm);
}

uint64_t phasekit_table_accesses(const PhasekitTable *table)
{
    return table->inner.accesses;
}

uint64_t phasekit_table_unwarmed(const PhasekitTable *table)
{
    return table->inner.unwarmed;
}

static _Noreturn void misused(const char *function, const char *need)
{
    fprintf(stderr, "%s() needs %s\n", function, need);
    abort();
}

void *phasekit_table_at(PhasekitTable *table, uint64_t index)
{
    if (!table || table->inner.tags)
        misused(__func__, "an indexed table, which is made with 0 ways");
    return table_at(&table->inner, index);
}

static void check_tagged(const PhasekitTable *table, uint64_t key, const char *function)
{
    if (!table || !table->inner.tags || key == UINT64_MAX)
        misused(function, "a table that has ways, and a key below UINT64_MAX");
}

static void *payload_or_null(const PhasekitTable *table, size_t entry)
{
    return entry == TABLE_ABSENT ? NULL : table_payload(&table->inner, entry);
}

void *phasekit_table_access(PhasekitTable *table, uint64_t key)
{
    check_tagged(table, key, __func__);
    return payload_or_null(table, table_access(&table->inner, key));
}

void *phasekit_table_peek(const PhasekitTable *table, uint64_t key)
{
    check_tagged(table, key, __func__);
    return payload_or_null(table, table_find(&table->inner, key));
}

void *phasekit_table_victim(const PhasekitTable *table, uint64_t key, uint64_t *victim_key)
{
    check_tagged(table, key, __func__);
    size_t entry = table_oldest(&table->inner, key);
    *victim_key = table_key(&table->inner, entry);
    return table_holds(&table->inner, entry) ? table_payload(&table->inner, entry) : NULL;
}

void *phasekit_table_insert(PhasekitTable *table, uint64_t key)
{
    check_tagged(table, key, __func__);
    phasekit_table_remove(table, key);
    return table_insert(&table->inner, key);
}

void phasekit_table_remove(PhasekitTable *table, uint64_t key)
{
    check_tagged(table, key, __func__);
    size_t entry = table_find(&table->inner, key);
    if (entry != TABLE_ABSENT)
        table_remove(&table->inner, entry);
}
