/* The loops that read a prelude's table. */
#include "common/guest/export/visit_table.h"
#include "common/guest/rv64/assembler.h"
#include "common/guest/rv64/export_target.h"
#include "common/guest/rv64/hart.h"

enum { TABLE = REG_A0, ADDRESS = REG_A1, END = REG_A2, LOOPS = REG_A3, SCRATCH = REG_A4 };

typedef struct {
    Assembler as;
    uint64_t dispatch, dispatch_cost;
} Prelude;

static void emit_dispatch(Prelude *prelude)
{
    Assembler *as = &prelude->as;
    uint64_t before = as->count;
    prelude->dispatch = section_end(as->code);
    asm_insn(as, RV_LD, SCRATCH, TABLE, 0, 0);
    asm_insn(as, RV_ADDI, TABLE, TABLE, 0, ITEM_BYTES);
    asm_insn(as, RV_SRLI, ADDRESS, SCRATCH, 0, ADDRESS_SHIFT);
    asm_insn(as, RV_SLLI, END, SCRATCH, 0, 64 - ADDRESS_SHIFT);
    asm_insn(as, RV_SRLI, END, END, 0, 64 - COUNT_BITS);
    asm_insn(as, RV_ANDI, SCRATCH, SCRATCH, 0, (1 << PLACE_BITS) - 1);
    asm_insn(as, RV_ADD, SCRATCH, SCRATCH, LOOPS, 0);
    asm_insn(as, RV_JALR, 0, SCRATCH, 0, 0);
    prelude->dispatch_cost = as->count - before;
}

/* A line is made dirty with what it holds. */
static VisitLoop emit_loop(Prelude *prelude, VisitKind kind, bool is_run)
{
    Assembler *as = &prelude->as;
    uint64_t place = section_end(as->code) - prelude->dispatch, before = as->count;
    unsigned cursor = is_run ? ADDRESS : TABLE;
    asm_insn(as, RV_SLLI, END, END, 0, is_run ? LINE_SHIFT : 1);
    asm_insn(as, RV_ADD, END, END, cursor, 0);
    uint64_t loop = section_end(as->code), before_loop = as->count;
    if (!is_run) {
        asm_insn(as, RV_LHU, SCRATCH, TABLE, 0, 0);
        asm_insn(as, RV_SLLI, SCRATCH, SCRATCH, 0, visit_step_shift(kind));
        asm_insn(as, RV_ADD, ADDRESS, ADDRESS, SCRATCH, 0);
    }
    if (kind == VISIT_CALL)
        asm_insn(as, RV_JALR, REG_RA, ADDRESS, 0, 0);
    else
        asm_insn(as, RV_LBU, SCRATCH, ADDRESS, 0, 0);
    if (kind == VISIT_WRITE)
        asm_insn(as, RV_SB, 0, ADDRESS, SCRATCH, 0);
    asm_insn(as, RV_ADDI, cursor, cursor, 0, is_run ? LINE : STEP_BYTES);
    asm_insn(as, RV_BNE, 0, cursor, END, (int64_t)loop);
    uint64_t per_line = as->count - before_loop;
    if (!is_run) {
        asm_insn(as, RV_ADDI, TABLE, TABLE, 0, ITEM_BYTES - 1);
        asm_insn(as, RV_ANDI, TABLE, TABLE, 0, -ITEM_BYTES);
    }
    asm_insn(as, RV_JAL, 0, 0, 0, (int64_t)prelude->dispatch);
    return (VisitLoop){place, prelude->dispatch_cost + as->count - before - per_line,
                       per_line + (kind == VISIT_CALL)};
}

uint64_t rv64_emit_prelude(Arena *arena, const Visits *visits, size_t count, uint64_t then)
{
    Prelude prelude = {.as = {.code = &arena->code, .data = &arena->data}};
    Assembler *as = &prelude.as;
    asm_address(as, TABLE, section_end(as->data));
    asm_address(as, LOOPS, section_end(as->code) + UINT64_C(2) * INSTRUCTION_BYTES);
    uint64_t setup = as->count;
    VisitLoops loops;
    emit_dispatch(&prelude);
    for (VisitKind kind = 0; kind < VISIT_KINDS; kind++) {
        loops.steps[kind] = emit_loop(&prelude, kind, false);
        loops.runs[kind] = emit_loop(&prelude, kind, true);
    }
    loops.leave =
        (VisitLoop){section_end(as->code) - prelude.dispatch, prelude.dispatch_cost + 1, 0};
    asm_insn(as, RV_JALR, 0, ADDRESS, 0, 0);
    return setup + visit_table_write(as->data, &loops, visits, count, then);
}
