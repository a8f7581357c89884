#include "common/guest/export/needs.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

void needs_free(Needs *needs)
{
    free(needs->words);
    free(needs->fills);
}

void needs_begin(Needs *needs)
{
    needs->leg++;
    needs->word_count = needs->fill_count = 0;
    needs->live = needs->written = 0;
    needs->uses_other_registers = needs->reservation_settled = needs->changes_code = false;
    needs->conditional = (Insn){0};
}

static uint64_t word_at(const AddressSpace *space, uint64_t address)
{
    uint64_t value = 0;
    space_read(space, address - address % WORD_BYTES, &value, WORD_BYTES);
    return value;
}

static inline void need_word(Needs *needs, uint64_t address, bool matters)
{
    ImagePage *page = image_page(needs->image, address);
    uint32_t word = (uint32_t)word_of(address);
    if (page->last_leg[word] == needs->leg)
        return;
    GROW(needs->words, needs->word_capacity, needs->word_count + 1);
    needs->words[needs->word_count++] = (Need){
        page, word, matters, page->last_leg[word] == 0, word_at(needs->space, address), 0, 0};
    page->last_leg[word] = needs->leg;
}

static inline void need_bytes(Needs *needs, uint64_t address, unsigned size, bool stored)
{
    uint64_t end = address + size;
    for (uint64_t word = address - address % WORD_BYTES; word < end; word += WORD_BYTES)
        need_word(needs, word, !stored || word < address || word + WORD_BYTES > end);
}

static void settle_reservation(Needs *needs, const Insn *insn)
{
    Role role = needs->target->role(needs->space->base + insn->pc);
    needs->reservation_settled = role == ROLE_RESERVES || role == ROLE_STORES_IF_RESERVED;
    if (role == ROLE_STORES_IF_RESERVED) {
        needs->conditional = *insn;
        space_read(needs->space, insn->address, needs->conditional_finds,
                   min_u64(insn->access_size, sizeof needs->conditional_finds));
    }
}

void needs_add(Needs *needs, InsnBatch batch)
{
    while (batch.count) {
        Instruction instruction = instruction_take(&batch);
        needs->live |= registers_read(instruction) & ~needs->written;
        needs->written |= registers_written(instruction);
        need_bytes(needs, instruction.first->pc, instruction.first->length, false);
        if (needs->target->portable) {
            uint64_t pc = instruction.first->pc;
            image_page(needs->image, pc)->has_run[pc % SPACE_PAGE_BYTES / sizeof(uint32_t)] = true;
        }
        for (const Insn *insn = instruction.first; insn < instruction.end; insn++) {
            needs->uses_other_registers |= (insn->sources[0] | insn->destinations[0] |
                                            insn->destinations[1]) >= REGISTER_SET_BITS;
            if (!insn_is_memory(insn))
                continue;
            need_bytes(needs, insn->address, insn->access_size, insn->kind == INSN_STORE);
            if (!needs->reservation_settled)
                settle_reservation(needs, insn);
        }
    }
}

void needs_hold(Needs *needs, uint64_t address, unsigned bytes)
{
    need_bytes(needs, address, bytes, false);
}

void needs_patch(Needs *needs, const Section *patch)
{
    Need *need = NULL;
    for (size_t i = 0; i < patch->bytes.size; i++) {
        uint64_t address = patch->address + i;
        if (!need || address % WORD_BYTES == 0) {
            need_word(needs, address, true);
            need = &needs->words[needs->word_count - 1];
            while (need->page->address + need->word * WORD_BYTES != address - address % WORD_BYTES)
                need--;
            need->page->executed = true;
        }
        unsigned shift = 8 * (address % WORD_BYTES);
        need->patched |= UINT64_C(0xff) << shift;
        need->patch |= (uint64_t)patch->bytes.data[i] << shift;
    }
}

/* What the executable is to hold, where the program has `value`. */
static uint64_t as_exported(const Needs *needs, const Need *need, uint64_t value)
{
    uint32_t halves[2];
    memcpy(halves, &value, sizeof halves);
    for (unsigned i = 0; i < COUNT_OF(halves); i++)
        if (need->page->has_run[2 * need->word + i])
            halves[i] = needs->target->portable(halves[i]);
    memcpy(&value, halves, sizeof value);
    return (value & ~need->patched) | need->patch;
}

void needs_end(Needs *needs)
{
    for (const Need *need = needs->words; need < needs->words + needs->word_count; need++) {
        ImagePage *page = need->page;
        uint64_t address = page->address + need->word * WORD_BYTES;
        uint64_t value = as_exported(needs, need, need->value);
        if (need->is_first) {
            page->loaded[need->word] = value;
        } else if (need->matters && page->current[need->word] != value) {
            GROW(needs->fills, needs->fill_capacity, needs->fill_count + 1);
            needs->fills[needs->fill_count++] = (Fill){address, value};
            needs->changes_code |= page->executed;
        }
        page->current[need->word] = as_exported(needs, need, word_at(needs->space, address));
    }
    if (needs->fill_count)
        qsort(needs->fills, needs->fill_count, sizeof *needs->fills, compare_u64);
}
