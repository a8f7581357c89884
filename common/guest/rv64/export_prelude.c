/* The prelude is a few small loops and a table. An item of the table is a word, which holds an
 * address, a count and the place of its loop. Then come the item's steps, of 16 bits each, unless
 * its lines are neighbours. */
#include "common/guest/rv64/assembler.h"
#include "common/guest/rv64/export_target.h"
#include "common/guest/rv64/hart.h"

enum { TABLE = REG_A0, ADDRESS = REG_A1, END = REG_A2, LOOPS = REG_A3, SCRATCH = REG_A4 };
enum { PLACE_BITS = 10, COUNT_BITS = 14, ADDRESS_SHIFT = PLACE_BITS + COUNT_BITS };
enum { LINE_SHIFT = 6, LINE = 1 << LINE_SHIFT, STEP_BYTES = 2, ITEM_BYTES = 8, LEAST_RUN = 8 };
enum { MOST_COUNT = (1 << COUNT_BITS) - 1 };

typedef struct {
    uint64_t place;
    uint64_t per_item, per_line; /* instructions, with those that fetch the item */
} Loop;

typedef struct {
    Assembler as;
    uint64_t dispatch, dispatch_cost;
    Loop steps[VISIT_KINDS], runs[VISIT_KINDS];
    uint64_t executed;
} Prelude;

static unsigned step_shift(VisitKind kind)
{
    return kind == VISIT_CALL ? 1 : LINE_SHIFT;
}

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
static Loop emit_loop(Prelude *prelude, VisitKind kind, bool is_run)
{
    Assembler *as = &prelude->as;
    uint64_t place = section_end(as->code) - prelude->dispatch, before = as->count;
    unsigned cursor = is_run ? ADDRESS : TABLE;
    asm_insn(as, RV_SLLI, END, END, 0, is_run ? LINE_SHIFT : 1);
    asm_insn(as, RV_ADD, END, END, cursor, 0);
    uint64_t loop = section_end(as->code), before_loop = as->count;
    if (!is_run) {
        asm_insn(as, RV_LHU, SCRATCH, TABLE, 0, 0);
        asm_insn(as, RV_SLLI, SCRATCH, SCRATCH, 0, step_shift(kind));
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
    return (Loop){place, prelude->dispatch_cost + as->count - before - per_line,
                  per_line + (kind == VISIT_CALL)};
}

static void add_item(Prelude *prelude, const Loop *loop, uint64_t address, uint64_t count)
{
    asm_literal(&prelude->as, address << ADDRESS_SHIFT | count << PLACE_BITS | loop->place);
    prelude->executed += loop->per_item + count * loop->per_line;
}

static size_t neighbours(const uint64_t *addresses, size_t count)
{
    size_t run = 1;
    while (run < count && run < MOST_COUNT && addresses[run] == addresses[run - 1] + LINE)
        run++;
    return run;
}

/* Returns how many of the addresses the item takes. */
static size_t add_visits(Prelude *prelude, VisitKind kind, const uint64_t *addresses, size_t count)
{
    size_t taken = neighbours(addresses, count);
    if (taken >= LEAST_RUN || taken == count) {
        add_item(prelude, &prelude->runs[kind], addresses[0], taken);
        return taken;
    }
    unsigned shift = step_shift(kind);
    while (taken < count && taken < MOST_COUNT &&
           (addresses[taken] - addresses[taken - 1]) >> shift <= UINT16_MAX &&
           neighbours(addresses + taken, count - taken) < LEAST_RUN)
        taken++;
    add_item(prelude, &prelude->steps[kind], addresses[0], taken);
    Buffer *table = &prelude->as.data->bytes;
    for (size_t i = 0; i < taken || table->size % ITEM_BYTES; i++) {
        uint16_t step = i && i < taken ? (uint16_t)((addresses[i] - addresses[i - 1]) >> shift) : 0;
        put_bytes(table, &step, sizeof step);
    }
    return taken;
}

uint64_t rv64_emit_prelude(Arena *arena, const Visits *visits, size_t count, uint64_t then)
{
    Prelude prelude = {.as = {.code = &arena->code, .data = &arena->data}};
    Assembler *as = &prelude.as;
    asm_address(as, TABLE, section_end(as->data));
    asm_address(as, LOOPS, section_end(as->code) + UINT64_C(2) * INSTRUCTION_BYTES);
    prelude.executed = as->count;
    emit_dispatch(&prelude);
    for (VisitKind kind = 0; kind < VISIT_KINDS; kind++) {
        prelude.steps[kind] = emit_loop(&prelude, kind, false);
        prelude.runs[kind] = emit_loop(&prelude, kind, true);
    }
    Loop leave = {section_end(as->code) - prelude.dispatch, prelude.dispatch_cost + 1, 0};
    asm_insn(as, RV_JALR, 0, ADDRESS, 0, 0);

    for (const Visits *group = visits; group < visits + count; group++)
        for (size_t at = 0; at < group->count;)
            at += add_visits(&prelude, group->kind, group->addresses + at, group->count - at);
    add_item(&prelude, &leave, then, 0);
    return prelude.executed;
}
