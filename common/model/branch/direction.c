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

const char *direction_name(size_t index)
{
    return index < COUNT_OF(kinds) ? kinds[index]->name : NULL;
}

bool direction_can_peek(const BranchConfig *config)
{
    return kinds[config->predictor]->peek;
}

void direction_init(Direction *direction, const BranchConfig *config)
{
    const DirectionKind *kind = kinds[config->predictor];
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
    kind->add_tables(direction);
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
}

void direction_reset(Direction *direction)
{
    for (size_t i = 0; i < direction->table_count; i++)
        table_reset(&direction->tables[i]);
    memset(direction->state, 0, direction->kind->state_bytes);
    direction->history = 0;
    direction->met_unwarmed = false;
}

void direction_set_warm(Direction *direction, bool warm)
{
    for (size_t i = 0; i < direction->table_count; i++)
        table_set_warm(&direction->tables[i], warm);
}
