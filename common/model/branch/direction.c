#include "common/model/branch/direction.h"

#include "common/base/alloc.h"

#include <stdlib.h>
#include <string.h>

extern const DirectionKind tournament_predictor, bimodal_predictor, gshare_predictor,
    local_predictor, combined_predictor, tage_predictor;

static const DirectionKind *const kinds[] = {
    &tournament_predictor, &bimodal_predictor,  &gshare_predictor,
    &local_predictor,      &combined_predictor, &tage_predictor,
};

static bool ask_plugin(Direction *direction, uint64_t site, bool taken)
{
    (void)site;
    return instance_predict(direction->instance, direction->pc, direction->history, taken,
                            &direction->met_unwarmed);
}

static const DirectionKind *kind_at(size_t index)
{
    static const DirectionKind plugged = {.predict = ask_plugin};
    return index < COUNT_OF(kinds) ? kinds[index] : &plugged;
}

const char *direction_name(size_t index)
{
    return index < COUNT_OF(kinds) ? kinds[index]->name
                                   : plugin_name_of_kind(PLUGIN_PREDICTOR, index - COUNT_OF(kinds));
}

bool direction_can_peek(const BranchConfig *config)
{
    return kind_at(config->predictor)->peek;
}

static Instance *create_instance(const BranchConfig *config)
{
    return instance_create(plugin_of_kind(PLUGIN_PREDICTOR, config->predictor - COUNT_OF(kinds)),
                           &config->plugin_keys, (CacheShape){0});
}

uint64_t direction_plugin_entries(const BranchConfig *config)
{
    Instance *instance = create_instance(config);
    uint64_t entries = instance ? instance_entries(instance) : 0;
    instance_destroy(instance);
    return entries;
}

void direction_init(Direction *direction, const BranchConfig *config)
{
    const DirectionKind *kind = kind_at(config->predictor);
    unsigned highest = (1u << config->counter_bits) - 1;
    *direction = (Direction){
        .kind = kind,
        .config = *config,
        .highest_low = (Counter)(highest / 2),
        .state = xcalloc(1, kind->state_bytes),
    };
    for (unsigned counter = 0; counter <= highest; counter++) {
        direction->trained[false][counter] = (Counter)(counter - (counter > 0));
        direction->trained[true][counter] = (Counter)(counter + (counter < highest));
    }
    if (kind->add_tables)
        kind->add_tables(direction);
    direction->instance = create_instance(config);
    instance_count_in(direction->instance, direction->plugin_counters);
}

void direction_add_table(Direction *direction, size_t entries, size_t payload_bytes)
{
    table_init_indexed(&direction->tables[direction->table_count++], entries, payload_bytes);
}

void direction_free(Direction *direction)
{
    for (size_t i = 0; i < direction->table_count; i++)
        table_free(&direction->tables[i]);
    free(direction->state);
    instance_destroy(direction->instance);
}

void direction_reset(Direction *direction)
{
    for (size_t i = 0; i < direction->table_count; i++)
        table_reset(&direction->tables[i]);
    memset(direction->state, 0, direction->kind->state_bytes);
    memset(direction->plugin_counters, 0, sizeof direction->plugin_counters);
    instance_reset(direction->instance);
    direction->history = 0;
    direction->met_unwarmed = false;
}

void direction_set_warm(Direction *direction, bool warm)
{
    for (size_t i = 0; i < direction->table_count; i++)
        table_set_warm(&direction->tables[i], warm);
    instance_set_warm(direction->instance, warm);
}
