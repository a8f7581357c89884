/* A plug-in at work in one predictor or cache: its state and tables, and the calls that reach it.
 * The creator owns it. A plug-in that oversteps what phasekit_plugin.h allows fails the tool. */
#ifndef PHASEKIT_PLUGIN_INSTANCE_H
#define PHASEKIT_PLUGIN_INSTANCE_H

#include "common/model/plugin/plugins.h"

typedef struct Instance Instance;

/* Of its cache; zeros for a predictor. */
typedef struct {
    size_t sets, ways, line_size, degree;
} CacheShape;

/* Returns NULL without a plug-in. The next four take NULL too, and do nothing. */
Instance *instance_create(const Plugin *plugin, const PluginKeys *keys, CacheShape shape);
void instance_destroy(Instance *instance);
void instance_reset(Instance *instance);
void instance_set_warm(Instance *instance, bool warm);
/* Where its calls count from now on: an array of PLUGIN_COUNTERS. */
void instance_count_in(Instance *instance, uint64_t *counters);

/* Summed over its tables. */
uint64_t instance_entries(const Instance *instance);
uint64_t instance_accesses(const Instance *instance);
uint64_t instance_unwarmed(const Instance *instance);

/* Returns the prediction, and then teaches the outcome. Sets `met_unwarmed` if it did. */
bool instance_predict(Instance *instance, uint64_t pc, uint64_t history, bool taken,
                      bool *met_unwarmed);

typedef enum { CAUSE_READ, CAUSE_WRITE, CAUSE_PREFETCH, CAUSE_WRITE_BACK, CAUSE_RESTORE } Cause;

/* Names the access that the next calls are about. A hit or fill in which a policy meets an unwarmed
 * entry of its tables adds one to `unwarmed`, unless that is NULL. */
void instance_see(Instance *instance, Cause cause, uint64_t pc, uint64_t address,
                  uint64_t *unwarmed);
size_t instance_prefetch(Instance *instance, uint64_t *addresses);
/* These take entries of the cache's table. The first returns a way. */
size_t instance_victim(Instance *instance, size_t first, size_t oldest_way);
void instance_fill(Instance *instance, size_t entry);
void instance_hit(Instance *instance, size_t entry);

#endif
