#include "tests/guest/rv64_fixture.h"

#include "common/base/alloc.h"
#include "common/guest/engine/float/softfloat.h"
#include "common/guest/engine/jit/lowering.h"
#include "common/guest/rv64/fpu.h"

static uint32_t encode_immediate(ImmediateKind kind, uint32_t value)
{
    switch (kind) {
    case IMMEDIATE_NONE: return 0;
    case IMMEDIATE_S: return value >> 5 << 25 | bit_field(value, 0, 5) << 7;
    case IMMEDIATE_B:
        return value >> 12 << 31 | bit_field(value, 5, 6) << 25 | bit_field(value, 1, 4) << 8 |
               bit_field(value, 11, 1) << 7;
    case IMMEDIATE_U: return value >> 12 << 12;
    case IMMEDIATE_J:
        return value >> 20 << 31 | bit_field(value, 1, 10) << 21 | bit_field(value, 11, 1) << 20 |
               bit_field(value, 12, 8) << 12;
    case IMMEDIATE_ROUNDING: return value << 12;
    case IMMEDIATE_RS1: return value << 15;
    default: return value << 20;
    }
}

uint32_t rv_encode(Rv64Insn insn)
{
    return decoded_info(&insn)->match | (uint32_t)insn.rd << 7 | (uint32_t)insn.rs1 << 15 |
           (uint32_t)insn.rs2 << 20 | (uint32_t)insn.rs3 << 27 |
           encode_immediate(decoded_format(&insn)->immediate, (uint32_t)insn.immediate);
}

void rv_emit_bits(Assembly *code, uint32_t bits)
{
    GROW(code->bytes, code->capacity, code->size + sizeof bits);
    memcpy(code->bytes + code->size, &bits, sizeof bits);
    code->size += decode_length(bits);
}

void rv_emit(Assembly *code, InstructionId id, unsigned rd, unsigned rs1, unsigned rs2,
             int64_t immediate)
{
    rv_emit_bits(code, rv_encode((Rv64Insn){id, 4, rd, rs1, rs2, .immediate = (int32_t)immediate}));
}

void rv_emit_constant(Assembly *code, unsigned rd, int32_t value)
{
    int64_t low = sign_extend((uint64_t)value, 12);
    rv_emit(code, RV_LUI, rd, 0, 0, value - low);
    rv_emit(code, RV_ADDIW, rd, rd, 0, low);
}

static uint8_t random_register(Rng *rng, RegisterFile file, const Rv64Insn *insn)
{
    if (file == FILE_NONE)
        return 0;
    switch (rng_below(rng, 10)) {
    case 0: return 0;
    case 1: return insn->rd;
    case 2: return insn->rs1;
    case 3:
    case 4:
    case 5: return (uint8_t)(REG_A0 + rng_below(rng, 6));
    default: return (uint8_t)rng_below(rng, HART_REGISTERS);
    }
}

static int32_t random_immediate(Rng *rng, const Rv64Insn *insn)
{
    uint64_t corner = rv_corner_integer(rng);
    switch (decoded_format(insn)->immediate) {
    case IMMEDIATE_I:
    case IMMEDIATE_S: return (int32_t)sign_extend(corner, 12);
    case IMMEDIATE_SHIFT: return (int32_t)(corner % (8 * decoded_info(insn)->size));
    case IMMEDIATE_RS1: return (int32_t)rng_below(rng, 32);
    case IMMEDIATE_VTYPE: return (int32_t)(rng_below(rng, 256) & ~0x20u);
    case IMMEDIATE_U: return (int32_t)(uint32_t)(corner << 12);
    case IMMEDIATE_CSR: return CSR_FFLAGS + (int32_t)rng_below(rng, 3);
    case IMMEDIATE_ROUNDING:
        return rng_below(rng, 2) ? ROUND_DYNAMIC : (int32_t)rng_below(rng, ROUND_NEAREST_AWAY + 1);
    default: return 0;
    }
}

Rv64Insn rv_random_instruction(Rng *rng, InstructionId id)
{
    Rv64Insn insn = {.id = id, .length = 4};
    const FormatInfo *format = decoded_format(&insn);
    insn.rd = format->rd ? (uint8_t)rng_below(rng, HART_REGISTERS) : 0;
    insn.rd = random_register(rng, format->rd, &insn);
    insn.rs1 =
        random_register(rng, format->immediate == IMMEDIATE_CSR ? FILE_X : format->rs1, &insn);
    insn.rs2 = random_register(rng, format->rs2, &insn);
    insn.rs3 = random_register(rng, format->rs3, &insn);
    insn.immediate = random_immediate(rng, &insn);
    return insn;
}

void rv_emit_idiom(Assembly *code, Rng *rng, unsigned rd)
{
    Rv64Insn other = rv_random_instruction(rng, RV_ADD);
    bool either = rng_below(rng, 2);
    int64_t amount = 32 + 8 * (int64_t)rng_below(rng, 4);
    switch (rng_below(rng, 3)) {
    case 0:
        rv_emit(code, either ? RV_LUI : RV_AUIPC, rd, 0, 0,
                (int64_t)(rv_corner_integer(rng) << 12));
        rv_emit(code, rng_below(rng, 2) ? RV_ADDI : RV_ADDIW, rd, rd, 0,
                (int16_t)rng_next(rng) / 32);
        break;
    case 1:
        rv_emit(code, RV_SLLI, rd, other.rs1, 0, (int64_t)rng_below(rng, 5));
        rv_emit(code, RV_ADD, rd, either ? rd : other.rs2, either ? other.rs2 : rd, 0);
        break;
    default:
        rv_emit(code, RV_SLLI, rd, other.rs1, 0, amount);
        rv_emit(code, either ? RV_SRLI : RV_SRAI, rd, rd, 0, amount + 1 - (int)rng_below(rng, 5));
    }
}

uint64_t rv_corner_integer(Rng *rng)
{
    static const unsigned edges[] = {0, 5, 6, 7, 8, 11, 15, 16, 24, 31, 32, 53, 63};
    uint64_t random = rng_next(rng), shift = rng_below(rng, 64), nudge = rng_below(rng, 3) - 1;
    uint64_t edge = UINT64_C(1) << edges[rng_below(rng, COUNT_OF(edges))];
    switch (rng_below(rng, 8)) {
    case 0: return nudge;
    case 1: return edge + nudge;
    case 2: return nudge - edge;
    case 3: return random & 1 ? UINT64_C(1) << 63 : (uint64_t)INT32_MIN;
    case 4: return random << 32 | (uint32_t)nudge;
    case 5: return random >> shift;
    case 6: return random << shift;
    default: return random;
    }
}

/* Favours the ends of the range, the limits of the integers and of singles, and products that
 * land among the subnormals. */
static uint64_t corner_exponent(Rng *rng, uint64_t bias)
{
    static const int64_t unbiased[] = {0,  0,  0,  -1, 1,  23, 24,  30,
                                       31, 32, 52, 62, 63, 64, 127, -126};
    switch (rng_below(rng, 10)) {
    case 0: return 0;
    case 1: return 2 * bias + 1;
    case 2: return rng_below(rng, 2) ? 1 + rng_below(rng, 2) : 2 * bias - rng_below(rng, 2);
    case 3: return bias / 2 + rng_below(rng, 3) - 1;
    case 4: return rng_below(rng, 2 * bias);
    case 5: return bias + rng_below(rng, 120) - 60;
    default: return bias + (uint64_t)unbiased[rng_below(rng, COUNT_OF(unbiased))];
    }
}

uint64_t rv_corner_float(Rng *rng, unsigned size)
{
    unsigned width = size == 4 ? 23 : 52;
    uint64_t fraction = rng_below(rng, 4) ? rv_corner_integer(rng) : 0;
    uint64_t bits = corner_exponent(rng, size == 4 ? 127 : 1023) << width;
    bits |= fraction & ((UINT64_C(1) << width) - 1);
    return fpu_box(rng_below(rng, 2) ? bits | float_sign_bit(size) : bits, size);
}

static unsigned record_count(const Rv64Insn *insn)
{
    bool has_two = decoded_group(insn) == GROUP_MEMORY || decoded_transfers_control(insn);
    return insn->id == RV_ADD ? 3 : has_two ? 2 : 1;
}

static InsnShape decode_several(uint32_t bits, void *insn)
{
    InsnShape shape = rv64_isa.decode(bits, insn);
    shape.records = (uint8_t)record_count(insn);
    shape.traits |= decoded_group(insn) == GROUP_ATOMIC ? SHAPE_VARIES : 0;
    return shape;
}

static void write_several(const void *decoded, uint64_t pc, Insn *records)
{
    const Rv64Insn *insn = decoded;
    unsigned count = record_count(insn);
    for (unsigned i = 0; i < count; i++)
        records[i] = (Insn){.pc = pc, .kind = INSN_INT, .length = insn->length};
    records[decoded_transfers_control(insn) ? count - 1 : 0] = decoded_record(insn, pc);
    if (insn->id == RV_SD) {
        records->kind = INSN_ATOMIC;
        records->access_size = 32;
    }
    for (unsigned i = 1; i < count; i++)
        records[i].flags |= INSN_CONTINUES;
}

static unsigned describe_several(const Hart *hart, const AddressSpace *space, const void *insn,
                                 Insn *records)
{
    if (decoded_group(insn) == GROUP_VECTOR)
        return rv64_isa.describe(hart, space, insn, records);
    uint64_t address = rv64_isa.address(hart, insn);
    unsigned count = 1 + (unsigned)(address / 8 % (hart->pc % 64 ? 4 : ISA_MAX_RECORDS));
    for (unsigned i = 0; i < count; i++) {
        records[i] = decoded_record(insn, hart->pc);
        records[i].address = address;
        records[i].flags = i ? INSN_CONTINUES : 0;
        records[i].kind = i + 1 < count ? INSN_LOAD : records[i].kind;
    }
    return count;
}

const Isa *rv_with_several_records(void)
{
    static Isa isa;
    static Lowering lowering;
    lowering = rv64_lowering;
    lowering.touches_by_itself = false;
    isa = rv64_isa;
    isa.lowering = &lowering;
    isa.decode = decode_several;
    isa.records = write_several;
    isa.describe = describe_several;
    return &isa;
}

BareGuest bare_guest_create(EngineKind kind, const Assembly *code, unsigned protection)
{
    BareGuest guest = {.space = space_create(false)};
    guest.engine = engine_create(&rv64_isa, guest.space, kind);
    size_t pages = (code->size + SPACE_PAGE_BYTES - 1) / SPACE_PAGE_BYTES;
    if (!space_map(guest.space, BARE_CODE, pages * SPACE_PAGE_BYTES, protection) ||
        !space_poke(guest.space, BARE_CODE, code->bytes, code->size))
        fail(NULL, "cannot load the test's code");
    hart_jump(&guest.hart, BARE_CODE);
    return guest;
}

void bare_guest_destroy(BareGuest *guest)
{
    engine_destroy(guest->engine);
    space_destroy(guest->space);
}
