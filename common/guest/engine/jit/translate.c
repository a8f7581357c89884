/* Lays a region's nodes out, and walks their instructions with the checks that they need. */
#include "common/guest/engine/jit/translate.h"

#include "common/guest/engine/jit/translator.h"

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

    t->call_helper = swaps ? t->cold->at : runtime->call_helper;
    if (swaps) {
        x86_call(t->cold, t->restore_standard);
        x86_call(t->cold, runtime->call_helper);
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

static void check_facts(Translator *t, Facts wanted)
{
    for (; wanted; wanted &= wanted - 1) {
        unsigned fact = (unsigned)__builtin_ctzll(wanted);
        if (fact < BANK_REGISTERS)
            check_pointer(t, fact, translator_stop_here(t));
        else
            t->lowering->check_vector_fact(t, fact - BANK_REGISTERS, translator_stop_here(t));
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

/* Translates the instruction in hand, and the next too if it goes with it. */
static void translate_step(Translator *t)
{
    Facts stack = bank_bit(BANK_GENERAL, t->lowering->stack_register);
    if (translator_shape(t).traits & (SHAPE_TRAPS | SHAPE_INTERPRETED)) {
        x86_jump(t->hot, ALWAYS, translator_stop_here(t));
    } else {
        const void *insn = translator_insn(t);
        observe_instruction(t);
        check_facts(t, t->lowering->facts_needed(insn) & ~t->facts);
        observe_overwrite(t);
        if (translator_shape(t).traits & SHAPE_VARIES)
            translate_varying(t);
        else
            t->lowering->lower(t, insn);
    }
    translator_advance(t);
    check_facts(t, stack & ~t->facts);
    t->facts |= stack;
}

static void begin_node(Translator *t, int index, Facts facts)
{
    t->node = index;
    t->index = t->record = 0;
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
    t->implied_touches = 0;
    memset(t->notes, 0, sizeof t->notes);
    t->lowering->begin_node(t);
    if (piece->writable_copy)
        check_code(t, piece);
    unsigned body = piece->count - (piece_last(piece).traits & SHAPE_TRANSFERS ? 1u : 0);
    while (t->index < body)
        translate_step(t);
    lower_control(t);
}

uint8_t *translate_region(const Runtime *runtime, CodeCache *cache, const JitRegion *region,
                          unsigned index)
{
    Translator translator = {.isa = runtime->isa,
                             .lowering = runtime->isa->lowering,
                             .runtime = runtime,
                             .cache = cache,
                             .hot = &cache->hot,
                             .cold = &cache->cold,
                             .region = region,
                             .assignment =
                                 registers_choose(runtime->isa, region, &runtime->standard)};
    Translator *t = &translator;
    Facts facts[REGION_MAX_NODES], hoisted = facts_of_region(t->isa, region, facts);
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
    lower_side_routes(t);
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
