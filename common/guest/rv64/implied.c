/* Take a run of loads, or of stores, through one unchanged register, whose first and last lie at
 * most a line apart and the others in between. It touches only the lines of those two. The first is
 * logged in its place. The last is logged late, but as nothing else is logged within the run, that
 * changes no order. If an access in between faults, the interpreter logs it. */
#include "common/guest/rv64/implied.h"

#include <stdlib.h>

#include "common/guest/rv64/decode.h"

static bool is_like(const Rv64Insn *first, const Rv64Insn *insn)
{
    return decoded_group(insn) == GROUP_MEMORY && insn->rs1 == first->rs1 &&
           decoded_writes_memory(insn) == decoded_writes_memory(first);
}

static bool changes_base(const Rv64Insn *first, const Rv64Insn *insn)
{
    return decoded_format(insn)->rd == FILE_X && insn->rd == first->rs1;
}

/* The last access of the longest run that begins at `start`, which is at `pc`; or else `start`. */
static unsigned end_of_run(const Piece *piece, unsigned start, uint64_t pc)
{
    const Rv64Insn *insns = piece->insns, *first = &insns[start];
    uint64_t code_line = pc >> TOUCH_LINE_SHIFT;
    int32_t lowest = 0, highest = 0;
    unsigned last = start;
    for (unsigned i = start + 1; i < piece->count && !changes_base(first, &insns[i - 1]); i++) {
        const Rv64Insn *insn = &insns[i];
        pc += insn[-1].length;
        if (pc >> TOUCH_LINE_SHIFT != code_line)
            break;
        if (decoded_group(insn) == GROUP_INTEGER)
            continue;
        if (!is_like(first, insn))
            break;
        int32_t offset = insn->immediate - first->immediate;
        lowest = offset < lowest ? offset : lowest;
        highest = offset > highest ? offset : highest;
        if (highest - lowest == abs(offset) && abs(offset) <= 1 << TOUCH_LINE_SHIFT)
            last = i;
    }
    return last;
}

uint64_t rv64_implied_touches(const Piece *piece)
{
    const Rv64Insn *insns = piece->insns;
    uint64_t implied = 0, pc = piece->pc;
    for (unsigned i = 0, last = 0; i < piece->count; pc += insns[i++].length) {
        if (i < last)
            implied |= UINT64_C(1) << i;
        else if (decoded_group(&insns[i]) == GROUP_MEMORY)
            last = end_of_run(piece, i, pc);
    }
    return implied;
}
