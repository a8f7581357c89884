#include "common/model/plugin/instance.h"

#include <phasekit_plugin.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/model/table/public.h"

_Static_assert((int)CAUSE_RESTORE == PHASEKIT_RESTORE, "the causes are the header's");

struct Instance {
    PhasekitUnit shown; /* first, so that the plug-in's pointer leads here */
    PhasekitPlugin calls;
    size_t table_count;
    uint64_t unwarmed_seen;
    PhasekitAccess access;
    uint64_t *unwarmed;
    uint8_t *lines;
    const Plugin *plugin;
    CacheShape shape;
    bool setting_up;
    uint64_t keys[PLUGIN_MAX_KEYS], uncounted[PHASEKIT_MAX_COUNTERS];
};

/* A instance starts afresh for each region, so it keeps a table whose shape is the same again. */
PhasekitTable *phasekit_add_table(PhasekitUnit *unit, size_t sets, size_t ways,
                                  size_t payload_bytes)
{
    Instance *instance = (Instance *)unit;
    if (!instance->setting_up || instance->table_count == PHASEKIT_MAX_TABLES)
        fail(instance->plugin->path, "may add tables only in .setup, and at most %d",
             PHASEKIT_MAX_TABLES);
    PhasekitTable **table = &unit->tables[instance->table_count++];
    const Table *old = *table ? &(*table)->inner : NULL;
    if (old && old->sets == sets && (old->tags ? old->ways : 0) == ways &&
        old->payload_bytes == payload_bytes) {
        phasekit_table_reset(*table);
        return *table;
    }
    phasekit_table_destroy(*table);
    if (!(*table = phasekit_table_create(sets, ways, payload_bytes)))
        fail(instance->plugin->path, "cannot have a table of %zu sets and %zu ways", sets, ways);
    return *table;
}

Instance *instance_create(const Plugin *plugin, const PluginKeys *keys, CacheShape shape)
{
    if (!plugin)
        return NULL;
    Instance *instance = xcalloc_aligned(1, sizeof *instance);
    instance->plugin = plugin;
    instance->calls = *(const PhasekitPlugin *)plugin->definition;
    instance->shape = shape;
    memcpy(instance->keys, keys->values[plugin->index], sizeof instance->keys);
    instance->shown = (PhasekitUnit){.keys = instance->keys,
                                     .counters = instance->uncounted,
                                     .state = xcalloc_aligned(1, instance->calls.state_bytes + 1),
                                     .sets = shape.sets,
                                     .ways = shape.ways,
                                     .line_size = shape.line_size,
                                     .degree = shape.degree};
    instance->lines = xcalloc_aligned(shape.sets * shape.ways + 1, instance->calls.line_bytes + 1);
    instance_reset(instance);
    return instance;
}

void instance_destroy(Instance *instance)
{
    if (!instance)
        return;
    for (size_t i = 0; i < PHASEKIT_MAX_TABLES; i++)
        phasekit_table_destroy(instance->shown.tables[i]);
    free(instance->shown.state);
    free(instance->lines);
    free(instance);
}

/* The lines need no clearing, as each is cleared when it is filled. */
void instance_reset(Instance *instance)
{
    if (!instance)
        return;
    memset(instance->shown.state, 0, instance->calls.state_bytes);
    instance->table_count = 0;
    instance->setting_up = true;
    if (instance->calls.setup)
        instance->calls.setup(&instance->shown);
    instance->setting_up = false;
    /* To give entries their first values is not to warm them. */
    instance_set_warm(instance, false);
    instance->unwarmed_seen = instance_unwarmed(instance);
}

void instance_set_warm(Instance *instance, bool warm)
{
    for (size_t i = 0; instance && i < instance->table_count; i++)
        phasekit_table_set_warm(instance->shown.tables[i], warm);
}

void instance_count_in(Instance *instance, uint64_t *counters)
{
    if (instance)
        instance->shown.counters = counters + instance->plugin->first_counter;
}

uint64_t instance_entries(const Instance *instance)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < instance->table_count; i++)
        sum += instance->shown.tables[i]->inner.sets * instance->shown.tables[i]->inner.ways;
    return sum;
}

uint64_t instance_accesses(const Instance *instance)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < instance->table_count; i++)
        sum += instance->shown.tables[i]->inner.accesses;
    return sum;
}

uint64_t instance_unwarmed(const Instance *instance)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < instance->table_count; i++)
        sum += instance->shown.tables[i]->inner.unwarmed;
    return sum;
}

bool instance_predict(Instance *instance, uint64_t pc, uint64_t history, bool taken,
                      bool *met_unwarmed)
{
    PhasekitBranch branch = {pc, history};
    bool prediction = instance->calls.predict(&instance->shown, &branch);
    instance->calls.learn(&instance->shown, &branch, taken);
    uint64_t unwarmed = instance_unwarmed(instance);
    if (__builtin_expect(unwarmed != instance->unwarmed_seen, false)) {
        instance->unwarmed_seen = unwarmed;
        *met_unwarmed = true;
    }
    return prediction;
}

void instance_see(Instance *instance, Cause cause, uint64_t pc, uint64_t address,
                  uint64_t *unwarmed)
{
    instance->access = (PhasekitAccess){pc, address, (PhasekitCause)cause};
    instance->unwarmed = unwarmed;
}

size_t instance_prefetch(Instance *instance, uint64_t *addresses)
{
    size_t count = instance->calls.prefetch(&instance->shown, &instance->access, addresses);
    if (count > instance->shape.degree)
        fail(instance->plugin->path,
             "asks for %zu lines at once, and its cache's prefetch_degree is %zu; stop at "
             "unit->degree",
             count, instance->shape.degree);
    return count;
}

static void *line_of(const Instance *instance, size_t entry)
{
    return instance->lines + entry * instance->calls.line_bytes;
}

static void count_unwarmed(Instance *instance)
{
    uint64_t unwarmed = instance_unwarmed(instance);
    if (instance->unwarmed)
        *instance->unwarmed += unwarmed != instance->unwarmed_seen;
    instance->unwarmed_seen = unwarmed;
}

size_t instance_victim(Instance *instance, size_t first, size_t oldest_way)
{
    size_t way = instance->calls.victim(&instance->shown, &instance->access,
                                        line_of(instance, first), oldest_way);
    if (way >= instance->shape.ways)
        fail(instance->plugin->path, "chose way %zu of a set of %zu; they count from 0", way,
             instance->shape.ways);
    return way;
}

void instance_fill(Instance *instance, size_t entry)
{
    void *line = memset(line_of(instance, entry), 0, instance->calls.line_bytes);
    if (instance->calls.fill)
        instance->calls.fill(&instance->shown, &instance->access, line);
    count_unwarmed(instance);
}

void instance_hit(Instance *instance, size_t entry)
{
    if (instance->calls.hit)
        instance->calls.hit(&instance->shown, &instance->access, line_of(instance, entry));
    count_unwarmed(instance);
}
