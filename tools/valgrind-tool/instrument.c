/* Adds the counting, and the writing of steps, to Valgrind's translations. */
#include "tools/valgrind-tool/tool.h"

#include <libvex_guest_amd64.h>
#include <pub_tool_mallocfree.h>

/* The repeats so far of a REP instruction lie in the thread's own shadow registers, since another
 * thread may run between two of them. */
enum { REPEATS_OFFSET = sizeof(VexGuestAMD64State) };

#define GUEST_OFFSET(name) offsetof(VexGuestAMD64State, guest_##name)

static IRSB *out;

static IRExpr *word(ULong value)
{
    return IRExpr_Const(IRConst_U64(value));
}

static IRExpr *pointer(const void *address)
{
    return word((Addr)address);
}

/* Valgrind wants flat code: every operand is a constant or a temporary. */
static IRExpr *named(IRExpr *value)
{
    IRTemp temporary = newIRTemp(out->tyenv, typeOfIRExpr(out->tyenv, value));
    addStmtToIRSB(out, IRStmt_WrTmp(temporary, value));
    return IRExpr_RdTmp(temporary);
}

static IRExpr *apply(IROp operation, IRExpr *left, IRExpr *right)
{
    return named(IRExpr_Binop(operation, left, right));
}

static IRExpr *load(const void *address)
{
    return named(IRExpr_Load(Iend_LE, Ity_I64, pointer(address)));
}

static void store(IRExpr *address, IRExpr *value)
{
    addStmtToIRSB(out, IRStmt_Store(Iend_LE, address, value));
}

static IRExpr *get(Int offset)
{
    return named(IRExpr_Get(offset, Ity_I64));
}

static void call_if(IRExpr *guard, const HChar *name, void *function, IRExpr **arguments)
{
    IRDirty *call = unsafeIRDirty_0_N(0, name, function, arguments);
    call->guard = guard;
    addStmtToIRSB(out, IRStmt_Dirty(call));
}

/* Each of counter_attend()'s conditions is a sign bit, so one branch tests them all. */
static void count_run(Block *block)
{
    IRExpr *runs = load(&block->runs);
    store(pointer(&block->runs), apply(Iop_Add64, runs, word(1)));
    IRExpr *left = apply(Iop_Sub64, load(&budget), word(block->instructions));
    store(pointer(&budget), left);
    IRExpr *signs = apply(Iop_Or64, apply(Iop_Sub64, runs, word(1)), left);
    if (settings.steps_until)
        signs =
            apply(Iop_Or64, signs, apply(Iop_Sub64, pointer(step_high_water), load(&step_cursor)));
    call_if(apply(Iop_CmpLT64S, signs, word(0)), "counter_attend", counter_attend,
            mkIRExprVec_1(pointer(block)));
}

static void store_slot(IRExpr *step, Int slot, IRExpr *value)
{
    store(apply(Iop_Add64, step, word(sizeof(StepHead) + slot * sizeof(ULong))), value);
}

/* The whole step is claimed on entry, so the steps agree with the counts even after a fault. */
static void copy_with_step(const IRSB *code, Int first, const Plan *plan, const Block *block)
{
    IRExpr *step = load(&step_cursor);
    store(step, word(block->step_head));
    store(pointer(&step_cursor),
          apply(Iop_Add64, step, word(sizeof(StepHead) + plan->message.slots * sizeof(ULong))));
    Int slot = 0;
    for (Int at = first; at < plan->end; at++) {
        IRStmt *statement = code->stmts[at];
        if (slot < plan->address_slots && at == plan->slot_statements[slot])
            store_slot(step, slot++, accessed_address(statement));
        if (at == plan->exit)
            store(apply(Iop_Add64, step, word(offsetof(StepHead, exited))),
                  named(IRExpr_Unop(Iop_1Uto8, statement->Ist.Exit.guard)));
        addStmtToIRSB(out, statement);
    }
    if (!plan->message.next_pc)
        store_slot(step, slot, code->next);
}

static void finish_string_if(IRExpr *guard, Block *block)
{
    IRExpr *rsi = word(0), *rdi = word(0), *repeats = word(0);
    if (settings.steps_until) {
        rsi = get(GUEST_OFFSET(RSI));
        rdi = get(GUEST_OFFSET(RDI));
        repeats = get(REPEATS_OFFSET);
        addStmtToIRSB(out, IRStmt_Put(REPEATS_OFFSET, named(IRExpr_ITE(guard, word(0), repeats))));
    }
    call_if(guard, "counter_add_string", counter_add_string,
            mkIRExprVec_4(pointer(block), rsi, rdi, repeats));
}

/* Valgrind runs a REP instruction as a loop that jumps to itself. It is counted where it leaves for
 * the next instruction, which it does once. */
static void copy_string(const IRSB *code, Int first, const Plan *plan, Block *block)
{
    Addr following = block->pc + plan->message.instructions[0].length;
    for (Int at = first; at < plan->end; at++) {
        IRStmt *statement = code->stmts[at];
        if (settings.steps_until && plan->address_slots && at == plan->slot_statements[0]) {
            IRExpr *repeats = apply(Iop_Add64, get(REPEATS_OFFSET), get(GUEST_OFFSET(DFLAG)));
            addStmtToIRSB(out, IRStmt_Put(REPEATS_OFFSET, repeats));
        }
        if (statement->tag == Ist_Exit && statement->Ist.Exit.dst->Ico.U64 == following)
            finish_string_if(statement->Ist.Exit.guard, block);
        addStmtToIRSB(out, statement);
    }
    if (plan->message.next_pc == following)
        finish_string_if(IRExpr_Const(IRConst_U1(True)), block);
}

static Block *announce(const BlockMessage *message)
{
    static UInt blocks;
    Block *block = VG_(perm_malloc)(sizeof *block, vg_alignof(Block));
    *block = (Block){.pc = message->pc, .instructions = message->instruction_count};
    StepHead head = {.block = blocks++, .slots = message->slots};
    VG_(memcpy)(&block->step_head, &head, sizeof head);
    if (settings.steps_until)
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
    if (settings.steps_until)
        copy_with_step(code, first, plan, block);
    else
        for (Int at = first; at < plan->end; at++)
            addStmtToIRSB(out, code->stmts[at]);
}

IRSB *instrument(VgCallbackClosure *closure, IRSB *code, const VexGuestLayout *layout,
                 const VexGuestExtents *extents, const VexArchInfo *host, IRType guest_word,
                 IRType host_word)
{
    static Plan plan;
    out = deepCopyIRSBExceptStmts(code);
    Int at = 0;
    while (at < code->stmts_used && code->stmts[at]->tag != Ist_IMark)
        addStmtToIRSB(out, code->stmts[at++]); /* Valgrind's check for changed code */
    for (; at < code->stmts_used; at = plan.end) {
        plan_block(code, at, &plan);
        copy_block(code, at, &plan);
    }
    return out;
}
