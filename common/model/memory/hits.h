/* Runs of hits: the tight loop under functional warming and the interval model.
 *
 * A hit touches only its own side's L1 and TLB, so either side may run ahead through its hits. The
 * other accesses can meet in the lower levels, and the caller makes them in program order. The
 * records must have passed through the port's sieve. Nothing fails. */
#ifndef PHASEKIT_MEMORY_HITS_H
#define PHASEKIT_MEMORY_HITS_H

#include "common/model/memory/port.h"

/* What is left of a side's list. */
typedef struct {
    const uint32_t *next, *end;
} Pending;

/* Where hits leave the time from which they need not wait for their lines: at `first` for the first
 * record, and `stride` bytes on for each later one. It is negative for a line that has long been
 * there. */
typedef struct {
    void *first;
    size_t stride;
    uint64_t ticks_per_cycle;
} Arrivals;

#define HITS_NONE_LEFT UINT32_MAX

static inline Pending hits_pending(const InsnList *list)
{
    return (Pending){list->offsets, list->offsets + list->count};
}

static inline MemoryAccess hits_access_of(const Insn *insn, uint8_t side, uint64_t cycle)
{
    if (side == SIDE_CODE)
        return (MemoryAccess){insn->pc, insn->pc, cycle, 1, side, false};
    return (MemoryAccess){insn->pc, insn->address,          cycle, memory_access_size(insn),
                          side,     insn->kind != INSN_LOAD};
}

/* memory_hit_quickly() for as many accesses as it holds for, with the clocks and counts left until
 * afterwards. An access of unknown size may seem to miss, which is merely slow. */
__attribute__((always_inline)) static inline size_t
hits_take_shortcuts(MemoryPort *port, const Insn *records, Pending list, uint8_t side, Cache *tlb,
                    const Arrivals *arrivals)
{
    Cache *l1 = port->sides[side].caches[0]->cache;
    unsigned line_shift = port->line_shift, page_shift = port->page_shift;
    uint64_t clock = l1->table.clock, tlb_lead = tlb ? tlb->table.clock - clock : 0;
    uint64_t hit_latency = port->sides[side].hit_latency;
    const uint32_t *next = list.next;
    for (; next < list.end; next++) {
        size_t offset = *next;
        const Insn *insn = insn_at_offset(records, (uint32_t)offset);
        bool is_data = side == SIDE_DATA;
        uint64_t address = is_data ? insn->address : insn->pc;
        uint64_t last_byte = is_data ? address + insn->access_size - 1 : address;
        const Shortcut *to_line = cache_shortcut(l1, address >> line_shift);
        if (to_line->key[is_data && insn->kind != INSN_LOAD] != last_byte >> line_shift)
            break;
        if (tlb) {
            const Shortcut *to_page = cache_shortcut(tlb, address >> page_shift);
            if (to_page->key[false] != address >> page_shift)
                break;
            *to_page->last_use = clock + 1 + tlb_lead;
        }
        if (arrivals)
            *(uint64_t *)((char *)arrivals->first + offset / sizeof(Insn) * arrivals->stride) =
                (to_line->ready - hit_latency) * arrivals->ticks_per_cycle;
        *to_line->last_use = ++clock;
    }
    l1->table.clock = clock;
    if (tlb)
        tlb->table.clock = clock + tlb_lead;
    return (size_t)(next - list.next);
}

/* Performs the hits up to the next access that may miss, and returns that one's offset.
 * `arrivals` may be NULL. */
__attribute__((always_inline)) static inline uint32_t hits_run(MemoryPort *port,
                                                               const Insn *records, Pending *list,
                                                               uint8_t side,
                                                               const Arrivals *arrivals)
{
    Stage *tlb = port->sides[side].tlb;
    size_t hits = tlb ? hits_take_shortcuts(port, records, *list, side, tlb->cache, arrivals)
                      : hits_take_shortcuts(port, records, *list, side, NULL, arrivals);
    port->sides[side].caches[0]->accesses += hits;
    if (tlb)
        tlb->accesses += hits;
    list->next += hits;
    return list->next < list->end ? *list->next++ : HITS_NONE_LEFT;
}

#endif
