/* What both models' front ends share: the fetch buffer, which holds one line, and the blame for
 * cycles in which the window runs dry. Plain data; nothing fails. */
#ifndef PHASEKIT_TIMING_FRONTEND_H
#define PHASEKIT_TIMING_FRONTEND_H

#include "common/base/number.h"
#include "common/timing/model.h"

#define NO_LINE UINT64_MAX

enum { DECODE_REDIRECT = 3 }; /* cycles from fetching a jump to fetching what decode finds */

typedef struct {
    uint64_t line;
    StackPart redirected_by; /* STACK_BASE if fetch is following its predictions */
    /* What the instruction in hand waited for, until frontend_charge: */
    uint64_t miss_cycles, tlb_cycles;
    bool delayed;
} Frontend;

/* The wrong path has taken the fetch buffer elsewhere, so the line must be read again. */
HOT void frontend_redirect(Frontend *frontend, StackPart cause)
{
    frontend->line = NO_LINE;
    frontend->redirected_by = cause;
}

HOT bool frontend_holds(const Frontend *frontend, const MemoryPort *port, uint64_t pc)
{
    return pc >> port->line_shift == frontend->line;
}

/* Asks for a line in `cycle`, and returns when fetch can go on. The I-cache is pipelined, so only
 * a redirect pays for more than one cycle of a hit. */
HOT uint64_t frontend_read_line(Frontend *frontend, MemoryPort *port, uint64_t pc, uint64_t cycle)
{
    uint64_t hit = cycle + port->sides[SIDE_CODE].hit_latency;
    MemoryResult result = memory_fetch(port, pc, cycle);
    frontend->line = pc >> port->line_shift;
    frontend->miss_cycles = result.ready - hit;
    frontend->tlb_cycles = result.tlb_cycles;
    frontend->delayed = frontend->miss_cycles | frontend->redirected_by;
    return (frontend->redirected_by ? hit : cycle + 1) + frontend->miss_cycles;
}

/* Charges the cycles for which a delayed instruction left the window empty. */
HOT void frontend_charge(Frontend *frontend, Core *core, uint64_t starved)
{
    starved = core_charge(core, STACK_TLB, frontend->tlb_cycles, starved);
    starved = core_charge(core, STACK_FETCH, frontend->miss_cycles - frontend->tlb_cycles, starved);
    core->stack[frontend->redirected_by] += starved;
    frontend->redirected_by = STACK_BASE;
    frontend->delayed = false;
}

#endif
