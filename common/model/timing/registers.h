/* Reading and writing an array of times, one for each register, through an instruction's operands.
 * The time of INSN_NO_REGISTER stays 0, so unused operands need no test. */
#ifndef PHASEKIT_TIMING_REGISTERS_H
#define PHASEKIT_TIMING_REGISTERS_H

#include "common/base/number.h"
#include "common/model/timing/model.h"

#include <string.h>

/* Nonzero if it has a third or a fourth. */
HOT uint16_t has_rare_sources(const Insn *insn)
{
    uint16_t rare_sources;
    memcpy(&rare_sources, &insn->sources[2], sizeof rare_sources);
    return rare_sources;
}

/* The latest of `floor` and the times, by register, of all sources but the first: for a store,
 * those of its address. */
HOT uint64_t latest_address(const uint64_t *times, const Insn *insn, uint64_t floor)
{
    delay(&floor, times[insn->sources[1]]);
    if (RARELY(has_rare_sources(insn)))
        delay(&floor, max_u64(times[insn->sources[2]], times[insn->sources[3]]));
    return floor;
}

HOT uint64_t latest_source(const uint64_t *times, const Insn *insn, uint64_t floor)
{
    return max_u64(times[insn->sources[0]], latest_address(times, insn, floor));
}

HOT void set_destinations(uint64_t *times, const Insn *insn, uint64_t time)
{
    uint8_t first = insn->destinations[0], second = insn->destinations[1];
    times[first] = times[second] = time;
    times[INSN_NO_REGISTER] = 0;
}

#endif
