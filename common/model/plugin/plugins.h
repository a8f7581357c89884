/* The users' predictors, prefetchers and replacement policies that this process has loaded.
 *
 * Load them all before any machine is read or any thread starts; they stay for good. Only a file
 * that the user names is ever loaded. One that cannot be built, loaded or understood fails the
 * tool. */
#ifndef PHASEKIT_PLUGIN_PLUGINS_H
#define PHASEKIT_PLUGIN_PLUGINS_H

#include "common/model/keys/keys.h"

enum { MAX_PLUGINS = 8, PLUGIN_MAX_KEYS = 16, PLUGIN_COUNTERS = 32 /* of them all */ };

typedef enum { PLUGIN_PREDICTOR, PLUGIN_PREFETCHER, PLUGIN_POLICY } PluginKind;

/* The values of their keys in one machine. */
typedef struct {
    uint64_t values[MAX_PLUGINS][PLUGIN_MAX_KEYS];
} PluginKeys;

typedef struct {
    const char *path, *name;
    PluginKind kind;
    size_t index, first_counter;
    uint64_t hash;                 /* of the shared object, or of the source and its own headers */
    const void *definition;        /* its PhasekitPlugin */
    Key keys[PLUGIN_MAX_KEYS + 1]; /* with offsets in a PluginKeys */
    /* Its variables, and a copy from just after loading. */
    const uint8_t *variables, *variables_at_first;
    size_t variable_bytes;
} Plugin;

/* A shared object, or a .c file. It borrows the path. */
const Plugin *plugin_load(const char *path);
/* NULL after the last. */
const Plugin *plugin_at(size_t index);
const Plugin *plugin_of_kind(PluginKind kind, size_t index);
const char *plugin_name_of_kind(PluginKind kind, size_t index);

/* A section for each, with offsets in a PluginKeys, then one without a name. */
extern KeySection predictor_plugin_sections[MAX_PLUGINS + 1],
    cache_plugin_sections[MAX_PLUGINS + 1];
extern PluginKeys plugin_defaults;

size_t plugin_counter_count(void);
const char *plugin_counter_name(size_t index);
/* Fails if one has changed a global variable, which would mix up regions, machines and threads. */
void plugins_check_variables(void);

#endif
