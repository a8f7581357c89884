/* The loops that read a prelude's table. */
#include "common/guest/aarch64/assembler.h"
#include "common/guest/export/visit_table.h"

enum { TABLE, ADDRESS, LEFT, LOOPS, SCRATCH };

static const uint32_t LDR_AFTERWARDS = 0xf8400400, LDRH_AFTERWARDS = 0x78400400, LDRB = 0x39400000,
                      STRB = 0x39000000, BLR = 0xd63f0000, UBFM = 0xd3400000,
                      AND_ALL_BUT_THREE_BITS = 0x927df000;

static void extract(A64Assembler *as, unsigned to, unsigned low, unsigned width)
{
    a64_asm(as, UBFM | low << 16, to, SCRATCH, low + width - 1);
}

static void emit_dispatch(A64Assembler *as)
{
    a64_asm(as, LDR_AFTERWARDS | ITEM_BYTES << 12, SCRATCH, TABLE, 0);
    extract(as, ADDRESS, ADDRESS_SHIFT, 64 - ADDRESS_SHIFT);
    extract(as, LEFT, PLACE_BITS, COUNT_BITS);
    extract(as, SCRATCH, 0, PLACE_BITS);
    a64_asm(as, ASM_ADD | LOOPS << 16, SCRATCH, SCRATCH, 0);
    a64_asm(as, ASM_BR, 0, SCRATCH, 0);
}

/* A line is made dirty with what it holds. */
static VisitLoop emit_loop(A64Assembler *as, uint64_t dispatch, uint64_t dispatch_cost,
                           VisitKind kind, bool is_run)
{
    uint64_t loop = section_end(as->code), before = as->count;
    if (!is_run) {
        a64_asm(as, LDRH_AFTERWARDS | STEP_BYTES << 12, SCRATCH, TABLE, 0);
        a64_asm(as, ASM_ADD | SCRATCH << 16, ADDRESS, ADDRESS, visit_step_shift(kind));
    }
    a64_asm(as, kind == VISIT_CALL ? BLR : LDRB | SCRATCH, 0, ADDRESS, 0);
    if (kind == VISIT_WRITE)
        a64_asm(as, STRB, SCRATCH, ADDRESS, 0);
    if (is_run)
        a64_asm(as, ASM_ADD_IMMEDIATE, ADDRESS, ADDRESS, LINE);
    a64_asm(as, ASM_SUB_IMMEDIATE, LEFT, LEFT, 1);
    a64_asm_branch(as, ASM_CBNZ, LEFT, loop);
    uint64_t per_line = as->count - before;
    if (!is_run) {
        a64_asm(as, ASM_ADD_IMMEDIATE, TABLE, TABLE, ITEM_BYTES - 1);
        a64_asm(as, AND_ALL_BUT_THREE_BITS, TABLE, TABLE, 0);
    }
    a64_asm_branch(as, ASM_B, 0, dispatch);
    return (VisitLoop){loop - dispatch, dispatch_cost + as->count - before - per_line,
                       per_line + (kind == VISIT_CALL)};
}

uint64_t a64_emit_prelude(Arena *arena, const Visits *visits, size_t count, uint64_t then)
{
    A64Assembler as = {&arena->code, 0};
    VisitLoops loops;
    a64_asm_address(&as, TABLE, section_end(&arena->data));
    uint64_t dispatch = section_end(as.code) + UINT64_C(2) * ASM_BYTES;
    a64_asm_address(&as, LOOPS, dispatch);
    uint64_t setup = as.count;
    emit_dispatch(&as);
    uint64_t dispatch_cost = as.count - setup;
    for (VisitKind kind = 0; kind < VISIT_KINDS; kind++) {
        loops.steps[kind] = emit_loop(&as, dispatch, dispatch_cost, kind, false);
        loops.runs[kind] = emit_loop(&as, dispatch, dispatch_cost, kind, true);
    }
    loops.leave = (VisitLoop){section_end(as.code) - dispatch, dispatch_cost + 1, 0};
    a64_asm(&as, ASM_BR, 0, ADDRESS, 0);
    return setup + visit_table_write(&arena->data, &loops, visits, count, then);
}
