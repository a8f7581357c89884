/* The [branch] section of a machine file. phasekit-machine(5) explains each key. */
#ifndef PHASEKIT_BRANCH_CONFIG_H
#define PHASEKIT_BRANCH_CONFIG_H

#include "common/model/plugin/plugins.h"

enum { TAGE_MAX_TABLES = 15, TAGE_MAX_HISTORY = 1024 };

typedef struct {
    uint64_t predictor; /* a row of the table in direction.c */
    uint64_t counter_bits;
    uint64_t entries, history_bits;          /* bimodal, gshare, tournament and TAGE's base */
    uint64_t local_entries, local_histories; /* local and tournament */
    uint64_t tage_tables, tage_entries, tage_history_bits;
    uint64_t btb_entries, btb_ways;
    uint64_t return_stack;
    uint64_t indirect_entries, indirect_ways;
    uint64_t perfect;
    uint64_t gem5_compressed_bug;
    PluginKeys plugin_keys;
} BranchConfig;

extern const BranchConfig branch_defaults;
extern const KeySection branch_sections[];

/* Fails on keys that disagree with each other. */
void branch_config_validate(const BranchConfig *config, const char *machine_name);

#endif
