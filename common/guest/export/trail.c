#include "common/guest/export/trail.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { GRAIN = SHORT_JUMP_BYTES, GRAINS = SPACE_PAGE_BYTES / GRAIN, MOST_STEPS = 1 << 24 };

struct CodePage {
    uint64_t address;
    uint32_t sites[GRAINS]; /* index plus one */
    uint64_t accessed_until[GRAINS], used_until[GRAINS];
};

void trail_free(Trail *trail)
{
    for (size_t i = 0; i < trail->page_count; i++)
        free(trail->pages[i]);
    free(trail->pages);
    map_free(&trail->page_numbers);
    free(trail->sites);
    free(trail->steps);
}

void trail_restart(Trail *trail, uint64_t time)
{
    trail->start = trail->first_step = time;
    trail->step_count = trail->folded_registers = 0;
}

static CodePage *code_page(Trail *trail, uint64_t address)
{
    if (trail->last_page && trail->last_page->address == page_of(address))
        return trail->last_page;
    uint64_t *number = map_insert(&trail->page_numbers, page_of(address));
    if (!*number) {
        GROW(trail->pages, trail->page_capacity, trail->page_count + 1);
        trail->pages[trail->page_count] = xcalloc(1, sizeof(CodePage));
        trail->pages[trail->page_count]->address = page_of(address);
        *number = ++trail->page_count;
    }
    return trail->last_page = trail->pages[*number - 1];
}

static size_t grain_of(uint64_t address)
{
    return address % SPACE_PAGE_BYTES / GRAIN;
}

uint32_t trail_site(Trail *trail, Instruction instruction)
{
    const Insn *insn = instruction.first;
    uint32_t *number = &code_page(trail, insn->pc)->sites[grain_of(insn->pc)];
    if (!*number) {
        GROW(trail->sites, trail->site_capacity, trail->site_count + 1);
        trail->sites[trail->site_count] = (Site){.start = trail->start};
        *number = (uint32_t)++trail->site_count;
    }
    Site *site = &trail->sites[*number - 1];
    if (site->start != trail->start)
        *site = (Site){.start = trail->start};
    site->insn = *insn;
    site->is_compound = instruction.end > insn + 1;
    site->read = registers_read(instruction);
    site->written = registers_written(instruction);
    site->registers |= site->read | site->written;
    return *number - 1;
}

uint32_t trail_site_at(Trail *trail, const Insn *insn)
{
    uint32_t number = code_page(trail, insn->pc)->sites[grain_of(insn->pc)];
    bool has_run =
        number && trail->sites[number - 1].start == trail->start && trail->sites[number - 1].count;
    return has_run ? number - 1 : trail_site(trail, (Instruction){insn, insn + 1});
}

static void note_use(Trail *trail, uint64_t address, unsigned bytes, bool as_data)
{
    uint64_t until = trail->first_step + trail->step_count;
    for (uint64_t at = address - address % GRAIN; at < address + bytes; at += GRAIN) {
        CodePage *page = code_page(trail, at);
        page->used_until[grain_of(at)] = until;
        if (as_data)
            page->accessed_until[grain_of(at)] = until;
    }
}

void trail_step(Trail *trail, uint32_t site, Instruction instruction, const AddressSpace *space)
{
    if (trail->step_count == trail->step_capacity)
        GROW(trail->steps, trail->step_capacity, trail->step_count + 1);
    trail->steps[trail->step_count++] = site;
    trail->sites[site].count++;
    const Insn *insn = instruction.first;
    note_use(trail, insn->pc, insn->length, false);
    /* Only the outside changes protections, so no other page can hold a patch in this trail. */
    for (; insn < instruction.end; insn++)
        if (insn_is_memory(insn) &&
            (space_protection(space, insn->address) |
             space_protection(space, insn->address + insn->access_size - 1)) &
                SPACE_EXECUTE)
            note_use(trail, insn->address, insn->access_size, true);
}

void trail_fold(Trail *trail)
{
    if (trail->step_count < MOST_STEPS)
        return;
    size_t old = trail->step_count / 2;
    for (size_t i = 0; i < old; i++) {
        trail->sites[trail->steps[i]].folded++;
        trail->folded_registers |= trail->sites[trail->steps[i]].registers;
    }
    trail->first_step += old;
    trail->step_count -= old;
    memmove(trail->steps, trail->steps + old, trail->step_count * sizeof *trail->steps);
}

uint64_t trail_accessed_until(Trail *trail, uint64_t address, unsigned bytes)
{
    uint64_t until = 0;
    for (uint64_t at = address; at < address + bytes; at += GRAIN)
        until = max_u64(until, code_page(trail, at)->accessed_until[grain_of(at)]);
    return until;
}

uint64_t trail_used_until(Trail *trail, uint64_t address, unsigned bytes)
{
    uint64_t until = 0;
    for (uint64_t at = address; at < address + bytes; at += GRAIN)
        until = max_u64(until, code_page(trail, at)->used_until[grain_of(at)]);
    return until;
}
