/* Finds the blocks in Valgrind's translation of some code, and the addresses that they compute. */
#include "tools/valgrind-tool/tool.h"

Access access_of(const IRStmt *statement)
{
    switch (statement->tag) {
    case Ist_WrTmp:
        if (statement->Ist.WrTmp.data->tag != Iex_Load)
            return (Access){0};
        return (Access){statement->Ist.WrTmp.data->Iex.Load.addr, .reads = True};
    case Ist_LoadG: return (Access){statement->Ist.LoadG.details->addr, .reads = True};
    case Ist_Store: return (Access){statement->Ist.Store.addr, .writes = True};
    case Ist_StoreG: return (Access){statement->Ist.StoreG.details->addr, .writes = True};
    case Ist_CAS: return (Access){statement->Ist.CAS.details->addr, True, True};
    case Ist_Dirty: {
        const IRDirty *call = statement->Ist.Dirty.details;
        return (Access){call->mAddr, call->mFx == Ifx_Read || call->mFx == Ifx_Modify,
                        call->mFx == Ifx_Write || call->mFx == Ifx_Modify};
    }
    default: return (Access){0};
    }
}

UChar repeated_string_at(const UChar *code, UInt length, UInt *element_bytes)
{
    Bool repeated = False;
    *element_bytes = 4;
    for (UInt i = 0; i < length; i++) {
        UChar byte = code[i];
        if (byte == 0xf2 || byte == 0xf3) {
            repeated = True;
        } else if (byte == 0x66 || (byte & 0xf8) == 0x48) {
            *element_bytes = byte == 0x66 ? 2 : 8;
        } else if ((byte & 0xf0) != 0x40 && (byte & 0xfc) != 0x64 && (byte & 0xe7) != 0x26) {
            /* MOVS, CMPS; STOS, LODS, SCAS */
            Bool is_string = (byte >= 0xa4 && byte <= 0xa7) || (byte >= 0xaa && byte <= 0xaf);
            *element_bytes = byte & 1 ? *element_bytes : 1;
            return repeated && is_string ? byte : 0;
        }
    }
    return 0;
}

static Bool is_repeated_string(const IRStmt *mark)
{
    return repeated_string_at((UChar *)mark->Ist.IMark.addr, mark->Ist.IMark.len, &(UInt){0}) != 0;
}

/* Other exits raise a fault, such as the one for a misaligned vector. */
static Bool is_conditional_exit(const IRStmt *statement)
{
    return statement->tag == Ist_Exit &&
           (statement->Ist.Exit.jk == Ijk_Boring || statement->Ist.Exit.jk == Ijk_EmWarn);
}

static void assign_slots(const IRSB *code, Int at, HostInstruction *instruction, Plan *plan)
{
    Access access = access_of(code->stmts[at]);
    Bool first_read = access.reads && instruction->load_slot == NO_SLOT;
    Bool first_write = access.writes && instruction->store_slot == NO_SLOT;
    if (!first_read && !first_write)
        return;
    if (first_read)
        instruction->load_slot = plan->address_slots;
    if (first_write)
        instruction->store_slot = plan->address_slots;
    plan->slot_statements[plan->address_slots++] = at;
}

/* Takes in the instruction whose mark is at plan->end. */
static void add_instruction(const IRSB *code, Plan *plan)
{
    const IRStmt *mark = code->stmts[plan->end++];
    HostInstruction *instruction = &plan->message.instructions[plan->message.instruction_count++];
    *instruction = (HostInstruction){
        .length = mark->Ist.IMark.len, .load_slot = NO_SLOT, .store_slot = NO_SLOT};
    VG_(memcpy)
    (instruction->code, (const void *)mark->Ist.IMark.addr,
     VG_MIN(instruction->length, MAX_CODE_BYTES));
    for (; plan->end < code->stmts_used && code->stmts[plan->end]->tag != Ist_IMark; plan->end++) {
        assign_slots(code, plan->end, instruction, plan);
        if (is_conditional_exit(code->stmts[plan->end]))
            plan->exit = plan->end;
    }
}

void plan_block(const IRSB *code, Int first, Plan *plan)
{
    BlockMessage *message = &plan->message;
    plan->end = first;
    plan->exit = -1;
    plan->address_slots = 0;
    message->pc = code->stmts[first]->Ist.IMark.addr;
    message->is_string = is_repeated_string(code->stmts[first]);
    message->instruction_count = 0;
    do
        add_instruction(code, plan);
    while (plan->end < code->stmts_used && plan->exit < 0 && !message->is_string &&
           message->instruction_count < MAX_BLOCK_INSTRUCTIONS &&
           !is_repeated_string(code->stmts[plan->end]));

    message->exit_pc = plan->exit < 0 ? 0 : code->stmts[plan->exit]->Ist.Exit.dst->Ico.U64;
    if (plan->end < code->stmts_used)
        message->next_pc = code->stmts[plan->end]->Ist.IMark.addr;
    else
        message->next_pc = code->next->tag == Iex_Const ? code->next->Iex.Const.con->Ico.U64 : 0;
    message->slots = message->is_string ? STRING_SLOTS : plan->address_slots + !message->next_pc;
}
