/* Lays a region's nodes out, and walks their instructions with the checks that they need. */
#include "common/guest/engine/jit/translate.h"

#include "common/guest/engine/jit/translator.h"
#include "common/guest/rv64/implied.h"

enum { X86_VPTEST = PREFIX_66 | MAP_0F38 | 0x17 };

/* This also leaves every region room for the 15 bytes of a redirection. */
enum { ENTRY_ALIGNMENT = 16 };

/* Depth first, so that each node is followed by its likelier child. */
static void order_nodes(const JitRegion *region, int order[])
{
    int stack[REGION_MAX_NODES] = {0};
    unsigned placed = 0;
    for (unsigned height = 1; height > 0;) {
        order[placed] = stack[--height];
        const Node *node = &region->nodes[order[placed++]];
        const Route *routes = node->routes;
        Edge likelier = node_likelier_edge(node);
        if (routes[!likelier].kind == ROUTE_CHILD)
            stack[height++] = routes[!likelier].node;
        if (routes[likelier].kind == ROUTE_CHILD)
            stack[height++] = routes[likelier].node;
    }
}

static void emit_cold_routines(Translator *t, unsigned index)
{
    const Runtime *runtime = t->runtime;
    t->restore_standard = t->cold->at;
    registers_switch(t->cold, &t->assignment, &runtime->standard);
    bool swaps = t->cold->at != t->restore_standard;
    x86_return(t->cold, 0);

    t->stop = t->cold->at;
    x86_call(t->cold, t->restore_standard);
    x86_move(t->cold, 4, in_register(RCX), immediate(index));
    x86_jump(t->cold, ALWAYS, runtime->leave);

    t->execute_float = swaps ? t->cold->at : runtime->execute_float;
    if (swaps) {
        x86_call(t->cold, t->restore_standard);
        x86_call(t->cold, runtime->execute_float);
        registers_switch(t->cold, &runtime->standard, &t->assignment);
        x86_return(t->cold, 0);
    } else {
        t->restore_standard = NULL;
    }
}

static void check_pointer(Translator *t, unsigned reg, const uint8_t *failure)
{
    int pointer = translator_in_register(t, x_location(t, reg), RAX);
    x86_alu(t->hot, ALU_CMP, 8, in_register(pointer), CONTEXT_FIELD(space_bytes));
    x86_jump(t->hot, IF_ABOVE_OR_EQUAL, failure);
    translator_note_copy(t, reg, pointer);
}

static void check_box(Translator *t, unsigned reg, const uint8_t *failure)
{
    Operand location = f_location(t, reg);
    if (is_register(location)) {
        x86_vex(t->hot, X86_VPTEST, location.reg, 0, CONTEXT_FIELD(box));
        x86_jump(t->hot, IF_ABOVE_OR_EQUAL, failure); /* carry: no bit of the box is missing */
    } else {
        location.value += 4;
        x86_alu(t->hot, ALU_CMP, 4, location, immediate(-1));
        x86_jump(t->hot, IF_NOT_EQUAL, failure);
    }
}

static void check_facts(Translator *t, Facts wanted)
{
    for (; wanted; wanted &= wanted - 1) {
        unsigned fact = (unsigned)__builtin_ctzll(wanted);
        if (fact < HART_REGISTERS)
            check_pointer(t, fact, translator_stop_here(t));
        else
            check_box(t, fact - HART_REGISTERS, translator_stop_here(t));
    }
}

/* Stops unless memory still holds the code that was translated. */
static void check_code(Translator *t, const Piece *piece)
{
    x86_move(t->hot, 8, in_register(RAX), immediate((int64_t)piece->pc));
    for (unsigned offset = 0, size; offset < piece->bytes; offset += size) {
        int32_t expected = 0;
        size = piece->bytes - offset >= 4 ? 4 : 2;
        memcpy(&expected, piece->writable_copy + offset, size);
        x86_alu(t->hot, ALU_CMP, size, at_indexed(HOST_MEMORY, RAX, 1, offset),
                immediate(expected));
        x86_jump(t->hot, IF_NOT_EQUAL, translator_stop_here(t));
    }
}

static bool needs_interpreter(const Decoded *insn)
{
    return decoded_group(insn) == GROUP_TRAP ||
           (decoded_group(insn) == GROUP_CSR && insn->immediate >= CSR_CYCLE);
}

static void lower(Translator *t, const Decoded *insn)
{
    switch (decoded_group(insn)) {
    case GROUP_INTEGER: lower_integer(t, insn); break;
    case GROUP_MEMORY: lower_memory(t, insn); break;
    case GROUP_ATOMIC: lower_atomic(t, insn); break;
    case GROUP_FLOAT: lower_float(t, insn); break;
    case GROUP_CSR: lower_fcsr(t, insn); break;
    default: break; /* a fence has nothing to order */
    }
}

static void advance(Translator *t, const Decoded *insn)
{
    t->facts = facts_after(t->facts, insn);
    t->pc += insn->length;
    t->index++;
    t->stop_here = NULL;
}

/* Translates the instruction in hand, and the next too if it goes with it. */
static void translate_step(Translator *t, const Decoded *insn, bool has_next)
{
    if (needs_interpreter(insn)) {
        x86_jump(t->hot, ALWAYS, translator_stop_here(t));
    } else {
        observe_instruction(t, insn);
        check_facts(t, facts_needed(insn) & ~t->facts);
        observe_overwrite(t, insn);
        if (has_next && lower_integer_pair(t, insn, insn + 1)) {
            advance(t, insn++);
            observe_instruction(t, insn);
        } else {
            lower(t, insn);
        }
    }
    advance(t, insn);
    check_facts(t, fact_about(FILE_X, REG_SP) & ~t->facts);
    t->facts |= fact_about(FILE_X, REG_SP);
}

static void begin_node(Translator *t, int index, Facts facts)
{
    t->node = index;
    t->index = 0;
    t->pc = translator_node(t)->piece->pc;
    t->facts = facts;
    t->stop_here = t->reg_in_rax_until = NULL;
}

static void translate_node(Translator *t)
{
    const Node *node = translator_node(t);
    t->from_parent[t->node] = t->hot->at;
    if (node->parent != NO_NODE) {
        const Node *parent = &t->region->nodes[node->parent];
        const Route *taken = &parent->routes[EDGE_TAKEN];
        if (taken->kind == ROUTE_CHILD && taken->node == t->node)
            observe_taken_branch(t, t->hot, parent);
    }
    t->from_join[t->node] = t->hot->at;

    const Piece *piece = node->piece;
    t->unused_upper_halves = facts_unused_upper_halves(piece);
    if (t->region->mode == OBSERVE_TOUCHES)
        t->implied_touches = implied_touches(piece);
    if (piece->writable_copy)
        check_code(t, piece);
    unsigned body = piece->count - decoded_transfers_control(piece_last(piece));
    while (t->index < body)
        translate_step(t, &piece->insns[t->index], t->index + 1 < body);
    lower_control(t);
}

uint8_t *translate_region(const Runtime *runtime, CodeCache *cache, const JitRegion *region,
                          unsigned index)
{
    Translator translator = {.runtime = runtime,
                             .cache = cache,
                             .hot = &cache->hot,
                             .cold = &cache->cold,
                             .region = region,
                             .assignment = registers_choose(region, &runtime->standard)};
    Translator *t = &translator;
    Facts facts[REGION_MAX_NODES], hoisted = facts_of_region(region, facts);
    int order[REGION_MAX_NODES] = {0};
    order_nodes(region, order);
    emit_cold_routines(t, index);

    x86_align(t->hot, ENTRY_ALIGNMENT);
    uint8_t *entry = t->hot->at;
    x86_move(t->hot, 1, CONTEXT_FIELD(entered[index]), immediate(1));
    registers_switch(t->hot, &runtime->standard, &t->assignment);
    begin_node(t, 0, 0);
    check_facts(t, hoisted);
    if (region->loops)
        x86_align(t->hot, 32);

    for (unsigned i = 0; i < region->node_count; i++) {
        begin_node(t, order[i], facts[order[i]]);
        translate_node(t);
    }
    for (unsigned i = 0; i < t->forward_count; i++)
        x86_patch(t->forward[i].displacement, *t->forward[i].label);
    return entry;
}

void translate_redirect(const Runtime *runtime, const JitRegion *region)
{
    Code code = {region->entry};
    x86_move(&code, 8, in_register(RAX), immediate((int64_t)(region->nodes[0].piece->pc | PC_TAG)));
    x86_jump(&code, ALWAYS, runtime->dispatch[region->mode]);
}
