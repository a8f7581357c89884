/* Your own branch predictor, prefetcher or replacement policy, for `detail-run --plugin FILE`.
 * A file defines one, as PHASEKIT_PLUGIN = {...}; share/phasekit/examples/plugins has one of each.
 *
 * Each predictor or cache that uses it gets a PhasekitUnit. Units run on several threads at once
 * and start afresh for each region, so keep all that changes in a unit: no variable may be global
 * or static, and nothing may depend on the clock or on rand(). What is learnt belongs in tables,
 * whose unwarmed accesses then lengthen adaptive warm-up and widen the bounds. */
#ifndef PHASEKIT_PLUGIN_H
#define PHASEKIT_PLUGIN_H

#include "phasekit_table.h"

#ifdef __cplusplus
extern "C" {
#endif

/* It rises with any change here. A shared object built for another version is refused. */
#define PHASEKIT_PLUGIN_VERSION 1

enum { PHASEKIT_MAX_KEYS = 16, PHASEKIT_MAX_COUNTERS = 8, PHASEKIT_MAX_TABLES = 32 };

typedef struct {
    const uint64_t *keys; /* their values, in the order of the plug-in's list */
    uint64_t *counters;   /* likewise; only add to them, and do not keep the pointer */
    void *state;          /* state_bytes, zeros before setup */
    PhasekitTable *tables[PHASEKIT_MAX_TABLES]; /* in the order in which they were added */
    size_t sets, ways, line_size, degree;       /* of a cache; the last is its prefetch_degree */
} PhasekitUnit;

/* For setup. As phasekit_table_create(), but phasekit resets and frees it, and tracks its warmth.
 */
PhasekitTable *phasekit_add_table(PhasekitUnit *unit, size_t sets, size_t ways,
                                  size_t payload_bytes);

typedef struct {
    uint64_t pc;
    uint64_t history; /* whether each earlier branch or jump was taken, the latest in bit 0 */
} PhasekitBranch;

typedef enum {
    PHASEKIT_READ, /* a load or a fetch */
    PHASEKIT_WRITE,
    PHASEKIT_PREFETCH,
    PHASEKIT_WRITE_BACK, /* from the level above */
    PHASEKIT_RESTORE,    /* from a checkpoint's recency order, each set's oldest line first */
} PhasekitCause;

typedef struct {
    uint64_t pc; /* 0 for the last two causes */
    uint64_t address;
    PhasekitCause cause;
} PhasekitAccess;

/* A whole number in a machine file, in the section that has the plug-in's name. */
typedef struct {
    const char *name;
    uint64_t value;            /* the default */
    uint64_t minimum, maximum; /* a maximum of 0 means none */
    bool power_of_two;
} PhasekitKey;

/* Names are lower-case letters, digits, - and _. Give the functions of one kind alone. */
typedef struct {
    const char *name;
    PhasekitKey keys[PHASEKIT_MAX_KEYS];
    const char *counters[PHASEKIT_MAX_COUNTERS]; /* in results as NAME.COUNTER */
    size_t state_bytes;
    void (*setup)(PhasekitUnit *unit); /* optional: whenever a unit starts afresh */

    /* A predictor, chosen by branch.predictor=NAME. Each conditional branch gets both calls. */
    bool (*predict)(PhasekitUnit *unit, const PhasekitBranch *branch);
    void (*learn)(PhasekitUnit *unit, const PhasekitBranch *branch, bool taken);

    /* A prefetcher, chosen as by l2.prefetcher=NAME. It sees its cache's misses, and the first hit
     * on each line that it fetched. It writes at most `degree` addresses, and returns how many. */
    size_t (*prefetch)(PhasekitUnit *unit, const PhasekitAccess *access, uint64_t *addresses);

    /* A replacement policy, chosen as by l2.replacement=NAME. Each line has line_bytes of its own,
     * zeros when it is filled. `victim` returns a way of a full set, given an array of its lines
     * and the least recently used way. The other two are optional. */
    size_t line_bytes;
    size_t (*victim)(PhasekitUnit *unit, const PhasekitAccess *access, void *lines, size_t oldest);
    void (*fill)(PhasekitUnit *unit, const PhasekitAccess *access, void *line);
    void (*hit)(PhasekitUnit *unit, const PhasekitAccess *access, void *line);
} PhasekitPlugin;

__attribute__((visibility("default"))) extern const unsigned phasekit_plugin_version;
__attribute__((visibility("default"))) extern const PhasekitPlugin phasekit_plugin;

#define PHASEKIT_PLUGIN                                                                            \
    const unsigned phasekit_plugin_version = PHASEKIT_PLUGIN_VERSION;                              \
    const PhasekitPlugin phasekit_plugin

#ifdef __cplusplus
}
#endif
#endif
