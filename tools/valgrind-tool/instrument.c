/* Adds the counting, the writing of detail and the places to stop to Valgrind's translations. */
#include "common/source/locality/touches.h"
#include "tools/valgrind-tool/emit.h"

IRSB *out;

Bool instrument_keeps_registers_exact(void)
{
    return vex_control.iropt_register_updates_default == VexRegUpdAllregsAtMemAccess;
}

void instrument_keep_registers_exact(Bool exact)
{
    if (exact == instrument_keeps_registers_exact())
        return;
    vex_control.iropt_register_updates_default =
        exact ? VexRegUpdAllregsAtMemAccess : VG_(clo_vex_control).iropt_register_updates_default;
    VG_(discard_translations)(VKI_PAGE_SIZE, ~0ULL >> 1, "a handler of faults");
}

static void call_if(IRExpr *guard, const HChar *name, void *function, IRExpr **arguments)
{
    IRDirty *call = unsafeIRDirty_0_N(0, name, function, arguments);
    call->guard = guard;
    emit(IRStmt_Dirty(call));
}

/* Each of counter_attend()'s conditions is a sign bit, so one branch tests them all. */
static void count_run(Block *block)
{
    IRExpr *runs = load(&block->runs);
    store(pointer(&block->runs), apply(Iop_Add64, runs, word(1)));
    IRExpr *left = apply(Iop_Sub64, load(&budget), word(block->instructions));
    store(pointer(&budget), left);
    IRExpr *signs = apply(Iop_Or64, apply(Iop_Sub64, runs, word(1)), left);
    if (settings.detail == DETAIL_TOUCHES)
        for (ULong line = block->pc >> LINE_SHIFT; line <= block->last_pc >> LINE_SHIFT; line++)
            signs = apply(Iop_Or64, signs, load(detail_fetch_flag(line)));
    call_if(apply(Iop_CmpLT64S, signs, word(0)), "counter_attend", counter_attend,
            mkIRExprVec_1(pointer(block)));
}

/* All of a block's words are claimed on entry, so steps agree with counts even after a fault. */
static IRExpr *claim_words(Int count)
{
    IRExpr *first = load(&detail_cursor);
    store(pointer(&detail_cursor), apply(Iop_Add64, first, word(count * sizeof(ULong))));
    return first;
}

static void store_word(IRExpr *first, Int index, IRExpr *value)
{
    store(apply(Iop_Add64, first, word(index * sizeof(ULong))), value);
}

static void copy_with_step(const IRSB *code, Int first, const Plan *plan, const Block *block)
{
    IRExpr *step = claim_words(1 + plan->message.slots);
    store(step, word(block->step_head));
    Int slot = 0;
    for (Int at = first; at < plan->end; at++) {
        IRStmt *statement = code->stmts[at];
        if (slot < plan->address_slots && at == plan->slot_statements[slot])
            store_word(step, 1 + slot++, access_of(statement).address);
        if (at == plan->exit)
            store(apply(Iop_Add64, step, word(offsetof(StepHead, exited))),
                  named(IRExpr_Unop(Iop_1Uto8, statement->Ist.Exit.guard)));
        emit_original(statement);
    }
    if (!plan->message.next_pc)
        store_word(step, 1 + slot, code->next);
}

static void copy_with_touches(const IRSB *code, Int first, const Plan *plan)
{
    IRExpr *touches = claim_words(plan->address_slots);
    Int slot = 0;
    for (Int at = first; at < plan->end; at++) {
        if (slot < plan->address_slots && at == plan->slot_statements[slot]) {
            Access access = access_of(code->stmts[at]);
            IRExpr *dirty = word((ULong)RECENCY_DIRTY << TOUCH_MARK_SHIFT);
            store_word(touches, slot++,
                       access.writes ? apply(Iop_Or64, access.address, dirty) : access.address);
        }
        emit_original(code->stmts[at]);
    }
}

static void finish_string_if(IRExpr *guard, Block *block)
{
    IRExpr *repeats = get(REPEATS_OFFSET);
    emit(IRStmt_Put(REPEATS_OFFSET, named(IRExpr_ITE(guard, word(0), repeats))));
    call_if(guard, "counter_add_string", counter_add_string,
            mkIRExprVec_4(pointer(block), get(GUEST_OFFSET(RSI)), get(GUEST_OFFSET(RDI)), repeats));
}

/* Valgrind runs a REP instruction as a loop that jumps to itself. It is counted where it leaves for
 * the next instruction, which it does once. */
static void copy_string(const IRSB *code, Int first, const Plan *plan, Block *block)
{
    Addr following = block->pc + plan->message.instructions[0].length;
    for (Int at = first; at < plan->end; at++) {
        IRStmt *statement = code->stmts[at];
        if (plan->address_slots && at == plan->slot_statements[0])
            emit(IRStmt_Put(REPEATS_OFFSET,
                            apply(Iop_Add64, get(REPEATS_OFFSET), get(GUEST_OFFSET(DFLAG)))));
        if (statement->tag == Ist_Exit && statement->Ist.Exit.dst->Ico.U64 == following)
            finish_string_if(statement->Ist.Exit.guard, block);
        emit(statement);
    }
    if (plan->message.next_pc == following)
        finish_string_if(IRExpr_Const(IRConst_U1(True)), block);
}

static Block *announce(const BlockMessage *message)
{
    static UInt blocks;
    Block *block = VG_(perm_malloc)(sizeof *block, vg_alignof(Block));
    *block = (Block){.pc = message->pc, .instructions = message->instruction_count};
    block->last_pc = block->pc;
    for (Int i = 0; i + 1 < message->instruction_count; i++)
        block->last_pc += message->instructions[i].length;
    StepHead head = {.block = blocks++, .slots = message->slots};
    VG_(memcpy)(&block->step_head, &head, sizeof head);
    if (settings.detail == DETAIL_STEPS)
        channel_send(MESSAGE_BLOCK, message,
                     offsetof(BlockMessage, instructions) +
                         message->instruction_count * sizeof(HostInstruction));
    return block;
}

static void copy_block(const IRSB *code, Int first, const Plan *plan)
{
    Block *block = announce(&plan->message);
    if (plan->message.is_string) {
        copy_string(code, first, plan, block);
        return;
    }
    count_run(block);
    if (settings.detail == DETAIL_STEPS)
        copy_with_step(code, first, plan, block);
    else if (settings.detail == DETAIL_TOUCHES && plan->address_slots)
        copy_with_touches(code, first, plan);
    else
        for (Int at = first; at < plan->end; at++)
            emit_original(code->stmts[at]);
}

/* A stint ends only between translations, so only their first blocks need a way out. */
static void stop_if_due(const BlockMessage *block)
{
    Int edge = region_edge_at(block->pc);
    IRExpr *is_due = NULL;
    if (settings.mode == MODE_REPLAY) {
        IRExpr *left = load(&budget);
        if (block->is_string) {
            IRExpr *is_early = apply(Iop_CmpNE64, get(GUEST_OFFSET(RCX)), load(&stop_rcx));
            left = apply(Iop_Add64, left, named(IRExpr_Unop(Iop_1Uto64, is_early)));
        }
        is_due = apply(Iop_CmpLE64S, left, load(&stop_budget));
    } else if (edge >= 0) {
        is_due = apply(Iop_CmpNE64, load(&settings.in_region), word(edge));
    }
    if (is_due)
        emit(IRStmt_Exit(is_due, settings.mode == MODE_REPLAY ? STOP_JUMP : Ijk_Yield,
                         IRConst_U64(block->pc), GUEST_OFFSET(RIP)));
}

IRSB *instrument(VgCallbackClosure *closure, IRSB *code, const VexGuestLayout *layout,
                 const VexGuestExtents *extents, const VexArchInfo *host, IRType guest_word,
                 IRType host_word)
{
    static Plan plan;
    out = deepCopyIRSBExceptStmts(code);
    Int first = 0;
    while (first < code->stmts_used && code->stmts[first]->tag != Ist_IMark)
        emit(code->stmts[first++]); /* Valgrind's check for changed code */
    for (Int at = first; at < code->stmts_used; at = plan.end) {
        plan_block(code, at, &plan);
        if (at == first)
            stop_if_due(&plan.message);
        copy_block(code, at, &plan);
    }
    return out;
}
