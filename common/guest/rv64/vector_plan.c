/* Decodes vector instructions, and binds them to a setup by the rules for register groups. */
#include "common/base/alloc.h"
#include "common/guest/rv64/vector.h"

#define VECTOR_ROW(mnemonic, function, forms, selector, layout, operation, traits)                 \
    {mnemonic, function, forms, selector, layout, OP_##operation, traits},
const VectorRow vector_rows[] = {VECTOR_INSTRUCTIONS(VECTOR_ROW)};

_Static_assert(COUNT_OF(vector_rows) <= 256 && OP_INSERT < 256, "each must fit a byte");

enum { OPCODE_LOAD_FP = 0x07, OPCODE_STORE_FP = 0x27, OPCODE_VECTOR = 0x57 };
enum { VD = 7, FUNCT3 = 12, VS1 = 15, VS2 = 20, VM = 25, FUNCT6 = 26, NF = 29 };

static bool matches_access(const VectorRow *row, uint32_t bits)
{
    unsigned width = bit_field(bits, FUNCT3, 3), fields = 1 + (bits >> NF);
    bool stores = row->operation == OP_STORE, is_mask = row->layout[0] == 'm';
    if (bit_field(bits, 0, 7) != (stores ? OPCODE_STORE_FP : OPCODE_LOAD_FP) ||
        bit_field(bits, FUNCT6, 3) != row->function || (width != 0 && width < 5) ||
        (row->selector != V_ANY && (int)bit_field(bits, VS2, 5) != row->selector))
        return false;
    if (row->traits & V_WHOLE)
        return __builtin_popcount(fields) == 1 && !(stores && width);
    return !is_mask || (fields == 1 && !width);
}

static bool matches(const VectorRow *row, uint32_t bits)
{
    unsigned vs1 = bit_field(bits, VS1, 5);
    if (row->traits & (bit_field(bits, VM, 1) ? V_NEEDS_V0 : V_NO_V0))
        return false;
    if (!row->forms)
        return matches_access(row, bits);
    return bits >> FUNCT6 == row->function && bit_field(bits, 0, 7) == OPCODE_VECTOR &&
           row->forms >> bit_field(bits, FUNCT3, 3) & 1 &&
           (row->selector == V_ANY || (int)vs1 == row->selector) &&
           (row->layout[1] != '-' || bit_field(bits, VS2, 5) == 0) &&
           (!(row->traits & V_WHOLE) || (vs1 < 8 && __builtin_popcount(vs1 + 1) == 1));
}

static InstructionId stand_in_for(const VectorRow *row, unsigned form)
{
    if (!row->forms)
        return row->traits & V_STRIDED ? RV_VECTOR_XX : RV_VECTOR_X;
    if (row->layout[0] == 'x')
        return form == FV ? RV_VECTOR_TO_F : RV_VECTOR_TO_X;
    return form == FF ? RV_VECTOR_F : form & (IX | MX) ? RV_VECTOR_X : RV_VECTOR;
}

Rv64Insn vector_decode(uint32_t bits)
{
    Rv64Insn insn = {.id = RV_ILLEGAL, .length = 4, .immediate = (int32_t)bits};
    for (size_t i = 0; i < COUNT_OF(vector_rows) && insn.id == RV_ILLEGAL; i++)
        if (matches(&vector_rows[i], bits)) {
            insn.id = stand_in_for(&vector_rows[i], 1u << bit_field(bits, FUNCT3, 3));
            insn.row = (uint8_t)i;
        }
    const FormatInfo *format = decoded_format(&insn);
    insn.rd = format->rd ? bit_field(bits, VD, 5) : 0;
    insn.rs1 = format->rs1 ? bit_field(bits, VS1, 5) : 0;
    insn.rs2 = format->rs2 ? bit_field(bits, VS2, 5) : 0;
    return insn;
}

unsigned vector_most(VectorSetup setup)
{
    unsigned vtype = setup_vtype(setup);
    int log_lmul = (int)sign_extend(vtype, 3), log_size = (int)bit_field(vtype, 3, 3);
    if (log_size > 3 || log_size > 3 + log_lmul)
        return 0;
    return setup_register_bytes(setup) << (3 + log_lmul) >> (3 + log_size);
}

VectorSetup vector_set(VectorSetup setup, uint64_t vtype, uint64_t wanted)
{
    setup.type = vtype <= UINT8_MAX ? (uint8_t)vtype ^ VTYPE_RESERVED : 0;
    unsigned most = vector_most(setup);
    setup.type = most ? setup.type : 0;
    setup.length = (uint16_t)(wanted < most ? wanted : most);
    return setup;
}

typedef struct {
    const VectorPlan *plan;
    unsigned sew, eew; /* in bytes */
    unsigned register_shift;
    bool legal;
} Binder;

SPECIALISED VectorOperand bind(Binder *binder, char letter, unsigned reg, bool is_vector)
{
    unsigned size = binder->sew;
    switch (letter) {
    case 's':
    case 'S': break;
    case '-':
    case 'x': return (VectorOperand){0};
    case 'm': return (VectorOperand){.reg = (uint8_t)reg, .count = 1};
    case 'e': size = binder->eew; break;
    case 'h': size = 2; break;
    case 'w':
    case 'W': size *= 2; break;
    default: size >>= __builtin_ctz((unsigned)(letter - '0'));
    }
    unsigned count =
        letter == 'S' || letter == 'W' ? 1 : binder->plan->most * size >> binder->register_shift;
    count = is_vector ? count + !count : 0;
    binder->legal &= size - 1 < 8 && count <= 8 && !(count && reg & (count - 1));
    return (VectorOperand){(uint8_t)reg, (uint8_t)count, (uint8_t)size, false};
}

/* Only overlaps that can be done in the order of the elements are allowed. */
static bool may_overlap(const VectorPlan *plan, VectorOperand source)
{
    VectorOperand d = plan->d;
    unsigned end = d.reg + d.count * plan->fields;
    if (!source.count || source.reg >= end || d.reg >= source.reg + source.count)
        return true;
    if (plan->traits & V_DISJOINT || plan->fields > 1)
        return false;
    if (d.size <= source.size)
        return d.reg == source.reg;
    return plan->most * source.size >= plan->register_bytes && source.reg + source.count == end;
}

static bool has_legal_groups(const VectorPlan *plan)
{
    unsigned registers = plan->d.count * plan->fields;
    if (registers > 8 || plan->d.reg + registers > HART_REGISTERS)
        return false;
    if (!registers || plan->traits & V_REDUCES || plan->operation == OP_STORE)
        return true;
    bool spoils_v0 = (plan->masked || plan->carries) && plan->d.reg == 0 &&
                     (plan->d.size || plan->traits & V_DISJOINT);
    return !spoils_v0 && may_overlap(plan, plan->a) && may_overlap(plan, plan->b);
}

/* Bytes may be the integer side of a conversion, but no floating-point number is so small. */
static bool has_legal_floats(const VectorPlan *plan, unsigned sew)
{
    if (plan->operation == OP_L_TO_F || plan->operation == OP_LU_TO_F)
        return plan->d.size > 1;
    if (plan->operation == OP_F_TO_L || plan->operation == OP_F_TO_LU)
        return plan->a.size > 1;
    return sew > 1;
}

bool vector_plan(const Rv64Insn *insn, VectorSetup setup, VectorPlan *plan)
{
    const VectorRow *row = &vector_rows[insn->row];
    uint32_t bits = (uint32_t)insn->immediate;
    unsigned funct3 = bit_field(bits, FUNCT3, 3), vs1 = bit_field(bits, VS1, 5);
    bool uses_v0 = !bit_field(bits, VM, 1);
    *plan = (VectorPlan){
        .operation = row->operation,
        .traits = row->traits,
        .form = row->forms ? 1u << funct3 : 0,
        .masked = uses_v0 && !(row->traits & V_CARRIES),
        .carries = uses_v0 && row->traits & V_CARRIES,
        .length = setup.length,
        .most = vector_most(setup),
        .fields = row->forms ? 1 : 1 + (bits >> NF),
        .register_bytes = setup_register_bytes(setup),
        .immediate = row->traits & V_UIMM ? vs1 : sign_extend(vs1, 5),
    };
    if (row->operation == OP_ROR)
        plan->immediate |= (row->function & 1) << 5;
    Binder binder = {plan, 1u << bit_field(setup_vtype(setup), 3, 2), 1u << funct3 % 4,
                     (unsigned)__builtin_ctz(plan->register_bytes), true};
    if (row->traits & V_WHOLE) {
        unsigned bytes = (row->forms ? vs1 + 1 : plan->fields) * plan->register_bytes;
        plan->length = plan->most = bytes >> __builtin_ctz(row->forms ? binder.sew : binder.eew);
        plan->fields = 1;
    }
    plan->d = bind(&binder, row->layout[0], bit_field(bits, VD, 5), true);
    plan->a = bind(&binder, row->layout[1], bit_field(bits, VS2, 5), true);
    plan->b = bind(&binder, row->layout[2], vs1, plan->form & (IV | FV | MV));
    plan->a.is_signed = row->traits & V_SIGNED_A;
    plan->b.is_signed = row->traits & V_SIGNED_B;
    if (!row->forms && !plan->d.size) { /* a mask moves in whole bytes */
        plan->d.size = 1;
        plan->length = (plan->length + 7) / 8;
    }
    return binder.legal && plan->most && has_legal_groups(plan) &&
           (!vector_is_float(plan) || has_legal_floats(plan, binder.sew));
}
