/* Functional warming: tight loops over the hits of each side, and the usual way for the rest. */
#include "common/model/memory/memory.h"

/* What is left of a side's list. */
typedef struct {
    const uint32_t *next, *end;
} Pending;

#define NONE_LEFT UINT32_MAX

static inline MemoryAccess access_of(const Insn *insn, uint8_t side)
{
    if (side == SIDE_CODE)
        return (MemoryAccess){insn->pc, insn->pc, MEMORY_UNTIMED, 1, side, false};
    return (MemoryAccess){insn->pc,       insn->address,
                          MEMORY_UNTIMED, memory_access_size(insn),
                          side,           insn->kind != INSN_LOAD};
}

/* memory_hit_quickly() for as many accesses as it holds for, with the clocks and counts left until
 * afterwards. An access of unknown size may seem to miss, which is merely slow. */
static inline size_t take_shortcuts(MemoryPort *port, const Insn *records, Pending list,
                                    uint8_t side, Cache *tlb)
{
    Cache *l1 = port->sides[side].caches[0]->cache;
    unsigned line_shift = port->line_shift, page_shift = port->page_shift;
    uint64_t clock = l1->table.clock, tlb_lead = tlb ? tlb->table.clock - clock : 0;
    const uint32_t *next = list.next;
    for (; next < list.end; next++) {
        const Insn *insn = insn_at_offset(records, *next);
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
        *to_line->last_use = ++clock;
    }
    l1->table.clock = clock;
    if (tlb)
        tlb->table.clock = clock + tlb_lead;
    return (size_t)(next - list.next);
}

/* Performs the hits up to the next access that may miss, and returns that one's offset. */
static inline uint32_t run_hits(MemoryPort *port, const Insn *records, Pending *list, uint8_t side)
{
    Stage *tlb = port->sides[side].tlb;
    size_t hits = tlb ? take_shortcuts(port, records, *list, side, tlb->cache)
                      : take_shortcuts(port, records, *list, side, NULL);
    port->sides[side].caches[0]->accesses += hits;
    if (tlb)
        tlb->accesses += hits;
    list->next += hits;
    return list->next < list->end ? *list->next++ : NONE_LEFT;
}

static Pending all_of(const InsnList *list)
{
    return (Pending){list->offsets, list->offsets + list->count};
}

/* A hit touches only its own side's L1 and TLB, so either side may run ahead through its hits. The
 * other accesses can meet in the lower levels, and are merged back into program order. */
__attribute__((flatten)) void memory_warm(MemoryPort *port, const Sifted *sifted)
{
    const Insn *records = sifted->records;
    Pending fetches = all_of(&sifted->fetches), accesses = all_of(&sifted->accesses);
    uint32_t fetch = run_hits(port, records, &fetches, SIDE_CODE);
    uint32_t data = run_hits(port, records, &accesses, SIDE_DATA);
    while (fetch != NONE_LEFT || data != NONE_LEFT) {
        MemoryAccess access = fetch <= data ? access_of(insn_at_offset(records, fetch), SIDE_CODE)
                                            : access_of(insn_at_offset(records, data), SIDE_DATA);
        memory_access_slowly(port, &access);
        if (fetch <= data)
            fetch = run_hits(port, records, &fetches, SIDE_CODE);
        else
            data = run_hits(port, records, &accesses, SIDE_DATA);
    }
}
