#include "common/guest/engine/jit/registers.h"

#include "common/base/alloc.h"

enum { FIRST_VECTOR = 2 };

static const int8_t host_registers[] = {RDX, RBX, RSI, RDI, R8, R9, R10, R11, R12, R13};
/* Those that compilers use most: a0 to a6, s0, s1 and sp; fa0 to fa7, fs0, fs1 and ft0 to ft3. */
static const uint8_t standard_x[COUNT_OF(host_registers)] = {16, 10, 11, 12, 13, 14, 15, 8, 2, 9};
static const uint8_t standard_f[] = {15, 14, 13, 12, 11, 10, 16, 17, 8, 9, 0, 1, 2, 3};

/* A swap costs a store and a load on entry, and the same on leaving. */
static const float swap_cost = 4;

typedef struct {
    float weight[HART_REGISTERS]; /* expected uses per entry */
    uint32_t written;
} Usage;

Assignment registers_none(void)
{
    Assignment assignment = {0};
    memset(assignment.x.host, X86_NO_REGISTER, HART_REGISTERS);
    memset(assignment.f.host, X86_NO_REGISTER, HART_REGISTERS);
    return assignment;
}

Assignment registers_standard(bool vectors)
{
    Assignment assignment = registers_none();
    for (size_t i = 0; i < COUNT_OF(standard_x); i++)
        assignment.x.host[standard_x[i]] = host_registers[i];
    for (size_t i = 0; vectors && i < COUNT_OF(standard_f); i++)
        assignment.f.host[standard_f[i]] = (int8_t)(FIRST_VECTOR + i);
    return assignment;
}

/* `usage` is indexed by RegisterFile. A write weighs more: it puts a store on a dependence chain.
 */
static void weigh_uses(const Node *node, Usage usage[])
{
    for (unsigned i = 0; i < node->count; i++) {
        const Decoded *insn = &node->piece->insns[i];
        const FormatInfo *format = decoded_format(insn);
        usage[format->rd].written |= 1u << insn->rd;
        usage[format->rd].weight[insn->rd] += 1.5f * node->frequency;
        usage[format->rs1].weight[insn->rs1] += node->frequency;
        usage[format->rs2].weight[insn->rs2] += node->frequency;
        usage[format->rs3].weight[insn->rs3] += node->frequency;
    }
}

/* Gives the least used host register to the most used guest register that has none, if it pays. */
static bool swap_one(FileAssignment *file, const Usage *usage)
{
    int idle = -1, busy = -1;
    for (int reg = 0; reg < HART_REGISTERS; reg++) {
        if (file->host[reg] == X86_NO_REGISTER) {
            if (busy < 0 || usage->weight[reg] > usage->weight[busy])
                busy = reg;
        } else if (idle < 0 || usage->weight[reg] < usage->weight[idle]) {
            idle = reg;
        }
    }
    if (idle < 0 || usage->weight[busy] - usage->weight[idle] <= swap_cost)
        return false;
    file->host[busy] = file->host[idle];
    file->host[idle] = X86_NO_REGISTER;
    file->unchanged |= ~usage->written & 1u << busy;
    return true;
}

Assignment registers_choose(const JitRegion *region, const Assignment *standard)
{
    Usage usage[FILE_F + 1] = {0};
    for (unsigned i = 0; i < region->node_count; i++)
        weigh_uses(&region->nodes[i], usage);
    usage[FILE_X].weight[REG_ZERO] = 0;

    Assignment assignment = *standard;
    while (swap_one(&assignment.x, &usage[FILE_X]) || swap_one(&assignment.f, &usage[FILE_F])) {
    }
    return assignment;
}

static Operand home(RegisterFile file, unsigned reg)
{
    size_t first = file == FILE_F ? offsetof(Context, hart.f) : offsetof(Context, hart.x);
    return in_context(first + reg * sizeof(uint64_t));
}

Operand registers_locate(const Assignment *assignment, RegisterFile file, unsigned reg)
{
    int8_t host = file == FILE_F ? assignment->f.host[reg] : assignment->x.host[reg];
    return host == X86_NO_REGISTER ? home(file, reg) : in_register(host);
}

static void move(Code *code, RegisterFile file, Operand to, Operand from)
{
    if (file == FILE_F)
        x86_move_vector(code, to, from);
    else
        x86_move(code, 8, to, from);
}

static void switch_file(Code *code, RegisterFile file, const FileAssignment *from,
                        const FileAssignment *to)
{
    if (memcmp(from->host, to->host, sizeof to->host) == 0)
        return;
    for (unsigned reg = 0; reg < HART_REGISTERS; reg++)
        if (from->host[reg] != to->host[reg] && from->host[reg] != X86_NO_REGISTER &&
            !(from->unchanged >> reg & 1))
            move(code, file, home(file, reg), in_register(from->host[reg]));
    for (unsigned reg = 0; reg < HART_REGISTERS; reg++)
        if (from->host[reg] != to->host[reg] && to->host[reg] != X86_NO_REGISTER)
            move(code, file, in_register(to->host[reg]), home(file, reg));
}

void registers_switch(Code *code, const Assignment *from, const Assignment *to)
{
    switch_file(code, FILE_X, &from->x, &to->x);
    switch_file(code, FILE_F, &from->f, &to->f);
}
