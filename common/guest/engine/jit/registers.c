#include "common/guest/engine/jit/registers.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"

static const int8_t host_registers[BANK_COUNT][HOST_VECTOR_REGISTERS] = {
    [BANK_GENERAL] = {RDX, RBX, RSI, RDI, R8, R9, R10, R11, R12, R13},
    [BANK_VECTOR] = {2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15},
};

/* A swap costs a store and a load on entry, and the same on leaving. */
static const float swap_cost = 4;

Assignment registers_none(const Lowering *lowering)
{
    Assignment assignment = {.lowering = lowering};
    for (Bank bank = 0; bank < BANK_COUNT; bank++)
        memset(assignment.banks[bank].host, X86_NO_REGISTER, BANK_REGISTERS);
    return assignment;
}

Assignment registers_standard(const Lowering *lowering, bool vectors)
{
    const unsigned counts[BANK_COUNT] = {HOST_GENERAL_REGISTERS,
                                         vectors ? HOST_VECTOR_REGISTERS : 0};
    Assignment assignment = registers_none(lowering);
    for (Bank bank = 0; bank < BANK_COUNT; bank++)
        for (unsigned i = 0; i + lowering->banks[bank].spared < counts[bank]; i++) {
            int8_t *host = &assignment.banks[bank].host[lowering->banks[bank].favourites[i]];
            INVARIANT(*host == X86_NO_REGISTER);
            *host = host_registers[bank][i];
        }
    return assignment;
}

static void add_weight(Usage *usage, BankSet registers, float weight)
{
    for (; registers; registers &= registers - 1)
        usage->weight[__builtin_ctzll(registers)] += weight;
}

/* A write weighs more: it puts a store on a dependence chain. */
void registers_weigh(const Isa *isa, const Piece *piece, float runs, Usage *usage)
{
    for (unsigned i = 0; i < piece->count; i++) {
        RegisterUse use = isa->lowering->uses(piece_insn(piece, isa, i));
        usage->written |= use.written;
        usage->borrows_vectors |= use.borrows_vectors;
        add_weight(usage, use.written, 1.5f * runs);
        add_weight(usage, use.read, runs);
    }
    usage->instructions += runs * (float)piece->count;
}

/* Gives the least used host register to the most used guest register that has none, if it pays. */
static bool swap_one(BankAssignment *assigned, Bank bank, const Usage *usage)
{
    const float *weight = &usage->weight[(size_t)bank * BANK_REGISTERS];
    int idle = -1, busy = -1;
    for (int reg = 0; reg < BANK_REGISTERS; reg++) {
        if (assigned->host[reg] == X86_NO_REGISTER) {
            if (busy < 0 || weight[reg] > weight[busy])
                busy = reg;
        } else if (idle < 0 || weight[reg] < weight[idle]) {
            idle = reg;
        }
    }
    if (idle < 0 || weight[busy] - weight[idle] <= swap_cost)
        return false;
    assigned->host[busy] = assigned->host[idle];
    assigned->host[idle] = X86_NO_REGISTER;
    if (!(usage->written & bank_bit(bank, (unsigned)busy)))
        assigned->unchanged |= 1u << busy;
    return true;
}

static Assignment swap_all(const Assignment *standard, const Usage *usage)
{
    Assignment assignment = *standard;
    for (Bank bank = 0; bank < BANK_COUNT; bank++)
        while (swap_one(&assignment.banks[bank], bank, usage)) {
        }
    return assignment;
}

Assignment registers_choose(const Isa *isa, const JitRegion *region, const Assignment *standard)
{
    Usage usage = {0};
    for (unsigned i = 0; i < region->node_count; i++)
        registers_weigh(isa, region->nodes[i].piece, region->nodes[i].frequency, &usage);
    Assignment start = *standard;
    for (unsigned reg = 0; usage.borrows_vectors && reg < BANK_REGISTERS; reg++)
        if (start.banks[BANK_VECTOR].host[reg] >= FIRST_BORROWED_VECTOR)
            start.banks[BANK_VECTOR].host[reg] = X86_NO_REGISTER;
    return swap_all(&start, &usage);
}

Assignment registers_adapt(const Assignment *standard, Usage usage)
{
    const float instructions_to_repay = 250;
    for (size_t i = 0; i < COUNT_OF(usage.weight); i++)
        usage.weight[i] *= instructions_to_repay / (usage.instructions + 1);
    usage.written = ~(BankSet)0; /* as some region may */
    return swap_all(standard, &usage);
}

static Operand home(const Lowering *lowering, Bank bank, unsigned reg)
{
    const BankLayout *layout = &lowering->banks[bank];
    return in_context(offsetof(Context, hart.registers) + layout->offset + reg * layout->bytes);
}

Operand registers_locate(const Assignment *assignment, Bank bank, unsigned reg)
{
    if (reg >= BANK_REGISTERS || assignment->banks[bank].host[reg] == X86_NO_REGISTER)
        return home(assignment->lowering, bank, reg);
    return in_register(assignment->banks[bank].host[reg]);
}

static void move(Code *code, const Lowering *lowering, Bank bank, Operand to, Operand from)
{
    if (bank == BANK_GENERAL)
        x86_move(code, 8, to, from);
    else if (lowering->banks[bank].bytes == 8)
        x86_move_vector(code, to, from);
    else if (is_register(to))
        x86_vex(code, X86_MOVUPS_LOAD, to.reg, 0, from);
    else
        x86_vex(code, X86_MOVUPS_STORE, from.reg, 0, to);
}

static void switch_bank(Code *code, const Lowering *lowering, Bank bank, const BankAssignment *from,
                        const BankAssignment *to)
{
    if (memcmp(from->host, to->host, sizeof to->host) == 0)
        return;
    for (unsigned reg = 0; reg < BANK_REGISTERS; reg++)
        if (from->host[reg] != to->host[reg] && from->host[reg] != X86_NO_REGISTER &&
            !(from->unchanged >> reg & 1))
            move(code, lowering, bank, home(lowering, bank, reg), in_register(from->host[reg]));
    for (unsigned reg = 0; reg < BANK_REGISTERS; reg++)
        if (from->host[reg] != to->host[reg] && to->host[reg] != X86_NO_REGISTER)
            move(code, lowering, bank, in_register(to->host[reg]), home(lowering, bank, reg));
}

void registers_switch(Code *code, const Assignment *from, const Assignment *to)
{
    for (Bank bank = 0; bank < BANK_COUNT; bank++)
        switch_bank(code, from->lowering, bank, &from->banks[bank], &to->banks[bank]);
}
