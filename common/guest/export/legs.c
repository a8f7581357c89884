#include "common/guest/export/legs.h"

#include <string.h>
#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/guest/export/needs.h"

/* Our code near the program: a gate or a landing. */
typedef struct {
    uint64_t address, cell; /* no address if it must borrow its place for each leg */
    GateCost cost;
} Outpost;

typedef struct {
    const ExportTarget *target;
    Walk *walk;
    Image *image;
    Arena *arena;
    Course *course;
    Needs needs;
    Map outpost_numbers; /* by a hash of what they do */
    Outpost *outposts;
    size_t outpost_count, outpost_capacity;
    Section scratch;
    Hart before;
    RegisterSet right;
    uint64_t executed;
} Writer;

typedef struct {
    const Halt *halt;
    uint64_t start;
    Hart hart;
    uint64_t passes_in_warmup, passes_before_end;
} Leg;

uint64_t registers_digest(const ExportTarget *target, const Hart *hart, RegisterSet registers)
{
    uint64_t values[REGISTER_SET_BITS] = {0};
    for (; registers; registers &= registers - 1) {
        unsigned number = (unsigned)__builtin_ctzll(registers);
        values[number] = target->register_value(hart, number);
    }
    return XXH3_64bits(values, sizeof values);
}

static Section *scratch_at(Writer *writer, uint64_t address)
{
    writer->scratch.address = address;
    writer->scratch.bytes.size = 0;
    return &writer->scratch;
}

static void run_leg(Writer *writer, Leg *leg)
{
    Walk *walk = writer->walk;
    AddressSpace *space = walk->runner.guest->space;
    needs_begin(&writer->needs);
    while (walk->time < leg->halt->time) {
        uint64_t time = walk->time;
        InsnBatch batch = walk_run(walk, leg->halt->time - time);
        INVARIANT(batch.count > 0);
        epoch_undo(walk->epoch, space);
        needs_add(&writer->needs, batch);
        epoch_redo(walk->epoch, space);
        for (; leg->halt->passes && batch.count; time++)
            if (instruction_take(&batch).first->pc == leg->halt->gate.insn.pc) {
                leg->passes_in_warmup += time < walk->region_start;
                leg->passes_before_end += time < walk->region_end;
            }
    }
}

static GateCost emit_outpost(Writer *writer, uint64_t address, const Gate *gate, uint64_t pc,
                             uint64_t cell)
{
    Section *code = scratch_at(writer, address);
    if (gate)
        return writer->target->emit_gate(code, gate);
    writer->target->emit_landing(code, cell, pc);
    return (GateCost){0};
}

/* The gate at `pc`, which gets its cell; or if that is NULL, the landing there. It has no address
 * if there is no room. */
static Outpost place_outpost(Writer *writer, Gate *gate, uint64_t pc)
{
    const ExportTarget *target = writer->target;
    uint64_t key[4] = {pc, gate ? 1 + gate->counting : 0};
    if (gate && gate->counting) {
        key[2] = gate->free_register;
        memcpy(&key[3], gate->encoding, sizeof gate->encoding);
    }
    uint64_t *number = map_insert(&writer->outpost_numbers, XXH3_64bits(key, sizeof key));
    bool is_new = !*number;
    if (is_new) {
        GROW(writer->outposts, writer->outpost_capacity, writer->outpost_count + 1);
        writer->outposts[writer->outpost_count] =
            (Outpost){.cell = image_allocate(writer->image, PAGE_OUR_DATA, pc, target->cell_reach,
                                             CELL_BYTES)};
        *number = ++writer->outpost_count;
    }
    Outpost *outpost = &writer->outposts[*number - 1];
    if (gate)
        gate->cell = outpost->cell;
    if (outpost->address || !outpost->cell)
        return *outpost;

    /* Part of the reach is kept for islands, and for a jump that the gate runs. */
    uint64_t reach = target->jump_reach - target->jump_reach / 8;
    outpost->cost = emit_outpost(writer, pc, gate, pc, outpost->cell);
    unsigned bytes = (unsigned)writer->scratch.bytes.size;
    if (is_new &&
        (outpost->address = image_allocate(writer->image, PAGE_OUR_CODE, pc, reach, bytes))) {
        emit_outpost(writer, outpost->address, gate, pc, outpost->cell);
        image_load(writer->image, &writer->scratch);
        return *outpost;
    }
    Outpost borrowed = *outpost;
    borrowed.address = image_borrow(writer->image, writer->needs.leg, pc, reach, bytes);
    if (borrowed.address) {
        emit_outpost(writer, borrowed.address, gate, pc, outpost->cell);
        needs_patch(&writer->needs, &writer->scratch);
    }
    return borrowed;
}

static void patch_jump(Writer *writer, uint64_t from, uint64_t to, unsigned bytes)
{
    writer->target->emit_jump(scratch_at(writer, from), to, bytes);
    needs_patch(&writer->needs, &writer->scratch);
}

/* The cost includes the jumps to the gate. */
static bool lay_patch(Writer *writer, const Halt *halt, Gate *gate, GateCost *cost)
{
    uint64_t pc = gate->insn.pc, last_jump = halt->island ? halt->island : pc;
    if (gate->counting)
        space_read(writer->needs.space, pc, gate->encoding, gate->insn.length);
    if (halt->island)
        patch_jump(writer, pc, halt->island, SHORT_JUMP_BYTES);
    needs_hold(&writer->needs, last_jump, JUMP_BYTES);
    Outpost outpost = place_outpost(writer, gate, pc);
    if (!outpost.address)
        return false;
    patch_jump(writer, last_jump, outpost.address, JUMP_BYTES);
    *cost = outpost.cost;
    cost->per_pass += 1 + (halt->island != 0);
    cost->on_arrival += 1 + (halt->island != 0);
    return true;
}

/* An instruction that is replaced counts as its jump. Its stub follows it, and so is left out if
 * the region ends there, but belongs to the warm-up if the region begins after it. */
static void account(Writer *writer, const Leg *leg, uint64_t stub, GateCost cost)
{
    const Walk *walk = writer->walk;
    const Halt *halt = leg->halt;
    Course *course = writer->course;
    uint64_t base = writer->executed + stub, end = halt->time + halt->replaces;
    uint64_t extra = halt->passes ? cost.per_pass - 1 : 0;
    if (writer->needs.leg == 1)
        course->warmup_start = base;
    if (leg->start <= walk->region_start && walk->region_start < end)
        course->region_start =
            base + walk->region_start - leg->start + leg->passes_in_warmup * extra;
    if (leg->start < walk->region_end && walk->region_end <= end)
        course->region_end = base + walk->region_end - leg->start + leg->passes_before_end * extra;
    writer->executed = base + halt->time - leg->start + halt->passes * extra;
}

static RegisterSet unchanged_registers(const ExportTarget *target, const Hart *a, const Hart *b)
{
    RegisterSet same = 0;
    for (unsigned number = 1; number < REGISTER_SET_BITS; number++)
        if (target->register_value(a, number) == target->register_value(b, number))
            same |= register_bit(number);
    return same;
}

static bool conditional_succeeds(const Needs *needs, const Hart *hart)
{
    size_t size = min_u64(needs->conditional.access_size, sizeof hart->reserved_value);
    return hart->reserved_address == needs->conditional.address &&
           memcmp(hart->reserved_value, needs->conditional_finds, size) == 0;
}

static bool write_leg(Writer *writer, const Halt *halt, bool m5ops, Arrival *arrival)
{
    const ExportTarget *target = writer->target;
    const Hart *hart = &writer->walk->runner.guest->hart;
    Needs *needs = &writer->needs;
    Leg leg = {halt, writer->walk->time, *hart, 0, 0};
    run_leg(writer, &leg);
    INVARIANT(hart->pc == halt->gate.insn.pc);

    Gate gate = halt->gate;
    GateCost cost;
    if (!lay_patch(writer, halt, &gate, &cost))
        return false;
    Outpost landing = {0};
    RegisterSet counter = gate.counting == COUNT_IN_REGISTER ? register_bit(gate.free_register) : 0;
    if (!(target->carriers & ~needs->live & ~counter) &&
        !(landing = place_outpost(writer, NULL, leg.hart.pc)).address)
        return false;
    needs_end(needs);

    unsigned marks = (needs->leg == 1 ? MARK_WARMUP : 0) |
                     (leg.start == writer->walk->region_start ? MARK_REGION : 0);
    Stub stub = {.before = needs->leg == 1 ? NULL : &writer->before,
                 .after = &leg.hart,
                 .fills = needs->fills,
                 .fill_count = needs->fill_count,
                 .changes_code = needs->changes_code,
                 .marks = m5ops ? marks : 0,
                 .live = needs->live,
                 .uses_other_registers = needs->uses_other_registers,
                 .gate = &gate,
                 .passes = halt->passes,
                 .conditional = needs->conditional.access_size ? &needs->conditional : NULL,
                 .conditional_succeeds = conditional_succeeds(needs, &leg.hart),
                 .landing = landing.address,
                 .landing_cell = landing.cell};
    writer->right &= unchanged_registers(target, &writer->before, &leg.hart);
    account(writer, &leg, target->emit_stub(writer->arena, &stub, &writer->right), cost);
    writer->right |= needs->written;
    *arrival = (Arrival){writer->executed, hart->pc, writer->right,
                         registers_digest(target, hart, writer->right)};
    writer->right &= ~cost.spoiled;
    writer->executed += cost.on_arrival;
    writer->before = *hart;
    return true;
}

bool legs_write(const ExportTarget *target, Walk *walk, const Halts *halts, bool m5ops,
                Image *image, Arena *arena, Course *course)
{
    Writer writer = {target, walk,   image,
                     arena,  course, .needs = {target, image, walk->runner.guest->space}};
    *course = (Course){.arrivals = xcalloc(halts->count, sizeof *course->arrivals)};
    bool fits = true;
    for (size_t i = 0; fits && i < halts->count; i++) {
        fits = write_leg(&writer, &halts->items[i], m5ops, &course->arrivals[i]);
        if (halts->items[i].replaces)
            walk_run(walk, 1);
        walk_resume(walk);
    }
    course->total = writer.executed + target->emit_exit(arena, m5ops ? MARK_END : 0);
    needs_free(&writer.needs);
    map_free(&writer.outpost_numbers);
    free(writer.outposts);
    buffer_free(&writer.scratch.bytes);
    return fits;
}
