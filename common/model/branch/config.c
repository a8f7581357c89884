#include "common/model/branch/config.h"

#include "common/base/diag.h"
#include "common/model/branch/direction.h"

#include <inttypes.h>

enum { MAX_ENTRIES = 1 << 24, MAX_WAYS = 64 };

const BranchConfig branch_defaults = {
    .counter_bits = 2,
    .entries = 8192,
    .history_bits = 12,
    .local_entries = 2048,
    .local_histories = 2048,
    .tage_tables = 7,
    .tage_entries = 1024,
    .tage_history_bits = 200,
    .btb_entries = 4096,
    .btb_ways = 1,
    .return_stack = 16,
    .indirect_entries = 512,
    .indirect_ways = 2,
};

#define FIELD(field) .name = #field, .offset = offsetof(BranchConfig, field)

static const Key keys[] = {
    {FIELD(predictor), .type = KEY_CHOICE, .choice = direction_name},
    {FIELD(counter_bits), .minimum = 1, .maximum = 8},
    {FIELD(entries), .minimum = 1, .maximum = MAX_ENTRIES, .power_of_two = true},
    {FIELD(history_bits), .maximum = 24},
    {FIELD(local_entries), .minimum = 1, .maximum = MAX_ENTRIES, .power_of_two = true},
    {FIELD(local_histories), .minimum = 1, .maximum = MAX_ENTRIES, .power_of_two = true},
    {FIELD(tage_tables), .minimum = 2, .maximum = TAGE_MAX_TABLES},
    {FIELD(tage_entries), .minimum = 16, .maximum = 1 << 20, .power_of_two = true},
    {FIELD(tage_history_bits), .minimum = 8, .maximum = TAGE_MAX_HISTORY},
    {FIELD(btb_entries), .minimum = 1, .maximum = 1 << 20},
    {FIELD(btb_ways), .minimum = 1, .maximum = MAX_WAYS},
    {FIELD(return_stack), .maximum = 4096},
    {FIELD(indirect_entries), .maximum = 1 << 20},
    {FIELD(indirect_ways), .minimum = 1, .maximum = MAX_WAYS},
    {FIELD(perfect), .type = KEY_SWITCH},
    {FIELD(gem5_compressed_bug), .type = KEY_SWITCH},
    {0},
};

const KeySection branch_sections[] = {{"branch", keys, 0}, {0}};

static void check_sets(const char *machine_name, const char *table, uint64_t entries, uint64_t ways)
{
    if (entries % ways != 0)
        fail(machine_name,
             "branch.%s_entries is %" PRIu64 "; make it a multiple of branch.%s_ways, %" PRIu64,
             table, entries, table, ways);
}

void branch_config_validate(const BranchConfig *config, const char *machine_name)
{
    if (config->gem5_compressed_bug && !direction_can_peek(config))
        fail(machine_name,
             "branch.gem5_compressed_bug is for the tournament predictor; turn it off");
    check_sets(machine_name, "btb", config->btb_entries, config->btb_ways);
    check_sets(machine_name, "indirect", config->indirect_entries, config->indirect_ways);
}
