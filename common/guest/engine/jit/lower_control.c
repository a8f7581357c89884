/* Branches and jumps, and the routes out of a node: their counters, the budget and the links.
 *
 * A guest call that leaves its region is a host call, and its return a host return, so that the
 * host predicts it. The return is used only if the guest's target is the pc pushed beside it. */
#include "common/guest/engine/jit/translator.h"

/* A rarer route goes to cold code. */
static const float min_hot_frequency = 0.02f;

/* Counts a route and charges for it. Returns the condition under which the budget lasts. */
static Condition count_and_charge(const Translator *t, Code *code, const Route *route)
{
    const Node *node = translator_node(t);
    int64_t charge = node->depth + node->count;
    int64_t surplus = node_surplus_after(t->region, node);
    if (route->kind == ROUTE_JOIN) {
        charge -= t->region->nodes[route->node].depth;
        surplus -= t->region->nodes[route->node].surplus;
    }
    x86_increment(code, CONTEXT_FIELD(counters[route->counter]));
    if (!observes_records(t->region->mode)) {
        x86_alu(code, ALU_SUB, 8, in_register(HOST_BUDGET), immediate(charge));
        return IF_GREATER_OR_EQUAL;
    }
    if (surplus)
        x86_alu(code, ALU_ADD, 8, CONTEXT_FIELD(surplus), immediate(surplus));
    x86_alu(code, ALU_ADD, 8, in_register(HOST_BUDGET),
            immediate((charge + surplus) * (int64_t)sizeof(Insn)));
    x86_alu(code, ALU_CMP, 8, in_register(HOST_BUDGET), CONTEXT_FIELD(records_limit));
    return IF_BELOW_OR_EQUAL;
}

/* The ways back to C that a route needs. They are written first, so that they do not fall in the
 * middle of a route that is itself cold code. */
typedef struct {
    uint32_t link;
    const uint8_t *code;
} Stub;

typedef struct {
    Stub target;
    unsigned call_count; /* calls that are open when it leaves, the innermost first */
    Stub returns[REGION_MAX_NODES];
} RouteStubs;

static Stub emit_link_stub(Translator *t, uint64_t pc, uint64_t block_pc)
{
    Stub stub = {code_cache_add_link(t->cache, (Link){pc, block_pc, NULL}), t->cold->at};
    x86_move(t->cold, 4, in_register(RAX), immediate(stub.link));
    x86_jump(t->cold, ALWAYS, t->runtime->leave_by_link);
    return stub;
}

static void emit_stubs(Translator *t, const Route *route, RouteStubs *stubs)
{
    const Piece *piece = translator_node(t)->piece;
    stubs->target = (Stub){0};
    stubs->call_count = 0;
    if (route->kind == ROUTE_JOIN) {
        stubs->target.code = translator_stop_before(t, route->node, 0);
        return;
    }
    if (route->kind == ROUTE_INDIRECT)
        stubs->target.code = t->runtime->leave_indirectly;
    else
        stubs->target = emit_link_stub(t, route->pc, piece_block_after(piece, route->pc));
    for (int caller = region_caller_after(t->region, t->node); caller != NO_NODE;
         caller = t->region->nodes[caller].caller) {
        uint64_t pc = node_end_pc(&t->region->nodes[caller]);
        stubs->returns[stubs->call_count++] = emit_link_stub(t, pc, pc);
    }
}

static void link_jump(Translator *t, Code *code, Condition condition, Stub stub)
{
    t->cache->links[stub.link].displacement = x86_jump(code, condition, stub.code);
}

static void push_tagged_pc(Translator *t, Code *code, Stub stub)
{
    Operand tagged = immediate((int64_t)(t->cache->links[stub.link].pc | PC_TAG));
    if (!fits_32_bits(tagged.value)) {
        x86_move(code, 8, in_register(RCX), tagged);
        tagged = in_register(RCX);
    }
    x86_push(code, tagged);
}

/* Each jump has its own copy of the look-up, and so its own history in the host's predictor. */
static Operand look_up_target(const Translator *t, Code *code)
{
    return runtime_emit_look_up(t->runtime, code, t->region->mode);
}

/* Inlined calls pushed nothing, so each is made now, the outermost first. */
static void leave_through_calls(Translator *t, Code *code, const Route *route,
                                const RouteStubs *stubs)
{
    for (unsigned i = stubs->call_count; i-- > 0;) {
        uint8_t *next_call = NULL;
        push_tagged_pc(t, code, stubs->returns[i]);
        if (i > 0)
            next_call = x86_call(code, NULL);
        else if (route->kind == ROUTE_INDIRECT)
            x86_call_indirect(code, look_up_target(t, code));
        else
            t->cache->links[stubs->target.link].displacement = x86_call(code, stubs->target.code);
        link_jump(t, code, ALWAYS, stubs->returns[i]);
        if (next_call)
            x86_patch(next_call, code->at);
    }
}

static void jump_indirectly(const Translator *t, Code *code)
{
    if (piece_last(translator_node(t)->piece).kind == INSN_RETURN) {
        x86_alu(code, ALU_CMP, 8, in_register(RAX), at_offset(RSP, 8));
        uint8_t *mispredicted = x86_jump(code, IF_NOT_EQUAL, NULL);
        x86_return(code, 8);
        x86_patch(mispredicted, code->at);
    }
    x86_jump_indirect(code, look_up_target(t, code));
}

/* Emits a route that is not a child. */
static void emit_route(Translator *t, Code *code, Edge edge, const RouteStubs *stubs)
{
    const Route *route = &translator_node(t)->routes[edge];
    if (edge == EDGE_TAKEN)
        observe_taken_branch(t, code, translator_node(t));
    if (route->kind != ROUTE_JOIN && code == t->hot)
        registers_switch(code, &t->assignment, &t->runtime->standard);
    else if (route->kind != ROUTE_JOIN && t->restore_standard)
        x86_call(code, t->restore_standard);

    Condition lasts = count_and_charge(t, code, route);
    if (route->kind == ROUTE_JOIN) {
        translator_jump_to(t, code, lasts, &t->from_join[route->node]);
        x86_jump(code, ALWAYS, stubs->target.code);
    } else if (route->kind == ROUTE_EXIT && stubs->call_count == 0) {
        link_jump(t, code, lasts, stubs->target);
        x86_jump(code, ALWAYS, stubs->target.code);
    } else {
        x86_jump(code, opposite(lasts), stubs->target.code);
        if (stubs->call_count > 0)
            leave_through_calls(t, code, route, stubs);
        else
            jump_indirectly(t, code);
    }
}

/* Takes an edge from the end of the hot code. If it leads to a child, that is laid out next. */
static void follow_edge(Translator *t, Edge edge)
{
    const Route *route = &translator_node(t)->routes[edge];
    RouteStubs stubs;
    if (route_is_counted(route)) {
        emit_stubs(t, route, &stubs);
        emit_route(t, t->hot, edge, &stubs);
    }
}

/* The likelier edge falls through, and the other is reached by the conditional jump. */
static void lower_branch(Translator *t)
{
    const Node *node = translator_node(t);
    Edge other = !node_likelier_edge(node);
    const Route *route = &node->routes[other];
    Condition taken = t->lowering->branch(t, translator_insn(t));
    Condition to_other = other == EDGE_TAKEN ? taken : opposite(taken);
    if (route->kind == ROUTE_CHILD) {
        translator_jump_to(t, t->hot, to_other, &t->from_parent[route->node]);
        follow_edge(t, !other);
    } else if (node->frequency * route->probability < min_hot_frequency) {
        RouteStubs stubs;
        emit_stubs(t, route, &stubs);
        x86_jump(t->hot, to_other, t->cold->at);
        emit_route(t, t->cold, other, &stubs);
        follow_edge(t, !other);
    } else if (node->routes[!other].kind == ROUTE_CHILD) {
        t->side_jumps[t->node] = x86_jump(t->hot, to_other, NULL);
    } else {
        uint8_t *jump = x86_jump(t->hot, to_other, NULL);
        follow_edge(t, !other);
        x86_patch(jump, t->hot->at);
        follow_edge(t, other);
    }
}

void lower_side_routes(Translator *t)
{
    for (t->node = 0; t->node < (int)t->region->node_count; t->node++)
        if (t->side_jumps[t->node]) {
            x86_patch(t->side_jumps[t->node], t->hot->at);
            follow_edge(t, !node_likelier_edge(translator_node(t)));
        }
}

void lower_control(Translator *t)
{
    const Node *node = translator_node(t);
    unsigned traits = piece_last(node->piece).traits;
    if (traits & SHAPE_TRANSFERS)
        observe_instruction(t);
    if (traits & SHAPE_JUMPS) {
        t->lowering->jump(t, translator_insn(t));
        follow_edge(t, EDGE_TAKEN);
    } else if (node->routes[EDGE_TAKEN].kind != ROUTE_NONE) {
        lower_branch(t);
    } else {
        follow_edge(t, EDGE_FALL);
    }
}
