#include "common/model/machine/core_config.h"

enum { MAX_ENTRIES = 4096, MAX_LATENCY = 1000 };

const CoreConfig core_defaults = {
    .frequency_mhz = 2000,
    .fetch_width = 4,
    .dispatch_width = 4,
    .issue_width = 4,
    .commit_width = 4,
    .wrong_path_prefetch = true,
    .fetch_queue = 32,
    .frontend_depth = 4,
    .commit_depth = 2,
    .redirect_latency = 3,
    .release_latency = 3,
    .rob = 192,
    .issue_queue = 96,
    .load_queue = 64,
    .store_queue = 64,
    .forward_latency = 2,
    .vector_width = 128,
    .vector_memory_width = 128,
    .strided_cycles = 1,
    .indexed_cycles = 1,
    .units = {[UNIT_INT] = 4,
              [UNIT_INT_MUL] = 2,
              [UNIT_FP_ADD] = 2,
              [UNIT_FP_MUL] = 2,
              [UNIT_MEMORY] = 2},
    .latency = {[INSN_INT] = 1,
                [INSN_INT_MUL] = 3,
                [INSN_INT_DIV] = 20,
                [INSN_FP_ADD] = 2,
                [INSN_FP_COMPARE] = 2,
                [INSN_FP_CONVERT] = 2,
                [INSN_FP_MOVE] = 3,
                [INSN_FP_MUL] = 4,
                [INSN_FP_FUSED] = 5,
                [INSN_FP_DIV] = 12,
                [INSN_FP_SQRT] = 24,
                [INSN_VECTOR] = 1},
};

static const char *disambiguation_name(size_t index)
{
    static const char *const names[] = {"store-sets", "wait", "perfect", NULL};
    return names[index];
}

#define KEY(key, field, least, most)                                                               \
    {                                                                                              \
        .name = (key), .offset = offsetof(CoreConfig, field), .minimum = (least),                  \
        .maximum = (most)                                                                          \
    }
#define CORE(field, least, most) KEY(#field, field, least, most)
#define UNITS(key, unit) KEY(key, units[unit], 1, CORE_MAX_WIDTH)
#define LATENCY(key, kind) KEY(key, latency[kind], 1, MAX_LATENCY)

static const Key core_keys[] = {
    CORE(frequency_mhz, 1, 100000),
    CORE(fetch_width, 1, CORE_MAX_WIDTH),
    CORE(dispatch_width, 1, CORE_MAX_WIDTH),
    CORE(issue_width, 1, CORE_MAX_WIDTH),
    CORE(commit_width, 1, CORE_MAX_WIDTH),
    CORE(fetch_queue, 1, MAX_ENTRIES),
    CORE(frontend_depth, 1, 100),
    CORE(commit_depth, 0, 100),
    CORE(redirect_latency, 0, 100),
    CORE(release_latency, 1, 100),
    CORE(rob, 1, MAX_ENTRIES),
    CORE(issue_queue, 1, MAX_ENTRIES),
    CORE(load_queue, 1, MAX_ENTRIES),
    CORE(store_queue, 1, MAX_ENTRIES),
    CORE(forward_latency, 1, MAX_LATENCY),
    {.name = "wrong_path_prefetch",
     .type = KEY_SWITCH,
     .offset = offsetof(CoreConfig, wrong_path_prefetch)},
    {"disambiguation", KEY_CHOICE, offsetof(CoreConfig, disambiguation),
     .choice = disambiguation_name},
    {0},
};

static const Key unit_keys[] = {
    UNITS("int", UNIT_INT),
    UNITS("int_mul", UNIT_INT_MUL),
    UNITS("fp_add", UNIT_FP_ADD),
    UNITS("fp_mul", UNIT_FP_MUL),
    UNITS("memory", UNIT_MEMORY),
    {.name = "pipelined_divide",
     .type = KEY_SWITCH,
     .offset = offsetof(CoreConfig, pipelined_divide)},
    {0},
};

static const Key latency_keys[] = {
    LATENCY("int", INSN_INT),
    LATENCY("int_mul", INSN_INT_MUL),
    LATENCY("int_div", INSN_INT_DIV),
    LATENCY("fp_add", INSN_FP_ADD),
    LATENCY("fp_compare", INSN_FP_COMPARE),
    LATENCY("fp_convert", INSN_FP_CONVERT),
    LATENCY("fp_move", INSN_FP_MOVE),
    LATENCY("fp_mul", INSN_FP_MUL),
    LATENCY("fp_fused", INSN_FP_FUSED),
    LATENCY("fp_div", INSN_FP_DIV),
    LATENCY("fp_sqrt", INSN_FP_SQRT),
    LATENCY("vector", INSN_VECTOR),
    {0},
};

static const Key vector_keys[] = {
    KEY("width", vector_width, 32, 1024),
    KEY("memory_width", vector_memory_width, 32, 512),
    CORE(strided_cycles, 1, 64),
    CORE(indexed_cycles, 1, 64),
    {0},
};

const KeySection core_sections[] = {{"core", core_keys, 0},
                                    {"units", unit_keys, 0},
                                    {"latency", latency_keys, 0},
                                    {"vector", vector_keys, 0},
                                    {0}};
