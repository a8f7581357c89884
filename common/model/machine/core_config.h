/* The [core], [units], [latency] and [vector] sections of a machine file. phasekit-machine(5)
 * explains each key. */
#ifndef PHASEKIT_MACHINE_CORE_CONFIG_H
#define PHASEKIT_MACHINE_CORE_CONFIG_H

#include "common/model/keys/keys.h"
#include "common/source/insn.h"

enum { CORE_MAX_WIDTH = 64 };

typedef enum { UNIT_INT, UNIT_INT_MUL, UNIT_FP_ADD, UNIT_FP_MUL, UNIT_MEMORY, UNIT_COUNT } Unit;

typedef enum {
    DISAMBIGUATION_STORE_SETS,
    DISAMBIGUATION_WAIT,
    DISAMBIGUATION_PERFECT
} Disambiguation;

typedef struct {
    uint64_t frequency_mhz;
    uint64_t fetch_width, dispatch_width, issue_width, commit_width;
    uint64_t fetch_queue;
    uint64_t frontend_depth, commit_depth, redirect_latency, release_latency;
    uint64_t wrong_path_prefetch;
    uint64_t rob, issue_queue, load_queue, store_queue;
    uint64_t forward_latency;
    uint64_t disambiguation; /* a Disambiguation */
    uint64_t pipelined_divide;
    uint64_t vector_width, vector_memory_width; /* bits of a pass */
    uint64_t strided_cycles, indexed_cycles;    /* of a port, for an element */
    uint64_t units[UNIT_COUNT];
    uint64_t latency[INSN_KIND_COUNT]; /* of the kinds that compute */
} CoreConfig;

extern const CoreConfig core_defaults;
extern const KeySection core_sections[];

#endif
