/* How both models time the records of vector instructions: see phasekit-timing(7).
 *
 * A record holds its unit for a pass for each width of the datapath, and has its result after the
 * last. Of one instruction's loads, none is done before an earlier one. Nothing fails. */
#ifndef PHASEKIT_TIMING_VECTOR_H
#define PHASEKIT_TIMING_VECTOR_H

#include "common/model/timing/model.h"

#include <string.h>

/* 1 for a record that is not a vector's. */
HOT uint64_t vector_passes(const CoreConfig *config, const Insn *insn)
{
    if (!insn->vector_bytes)
        return 1;
    uint32_t width =
        (uint32_t)(insn_is_memory(insn) ? config->vector_memory_width : config->vector_width);
    uint64_t passes = (8u * insn->vector_bytes + width - 1) / width;
    if (insn->vector_pattern == PATTERN_UNIT)
        return passes;
    return passes - 1 +
           (insn->vector_pattern == PATTERN_STRIDED ? config->strided_cycles
                                                    : config->indexed_cycles);
}

/* Nonzero if it is a vector's, or has a third or fourth source: one load tells. */
HOT uint32_t has_rare_fields(const Insn *insn)
{
    _Static_assert(offsetof(Insn, vector_bytes) == offsetof(Insn, sources[2]) + 2, "side by side");
    uint32_t fields;
    memcpy(&fields, (const char *)insn + offsetof(Insn, sources[2]), sizeof fields);
    return fields;
}

HOT bool vector_follows_load(const Insn *insn)
{
    return insn->vector_bytes && insn->kind == INSN_LOAD && insn->flags & INSN_CONTINUES;
}

#endif
