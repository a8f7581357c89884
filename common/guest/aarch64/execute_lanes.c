/* How operands and results lie in lanes, and what integer operations make of one lane. Those work
 * on whole numbers that cannot overflow, as the architecture's own definitions do. */
#include "common/guest/aarch64/execute.h"

static uint64_t get_lane(const A64Vector *vector, unsigned size, unsigned lane)
{
    switch (size) {
    case 1: return vector->bytes[lane];
    case 2: return vector->halves[lane];
    case 4: return vector->singles[lane];
    default: return vector->doubles[lane];
    }
}

static void set_lane(A64Vector *vector, unsigned size, unsigned lane, uint64_t value)
{
    switch (size) {
    case 1: vector->bytes[lane] = (uint8_t)value; break;
    case 2: vector->halves[lane] = (uint16_t)value; break;
    case 4: vector->singles[lane] = (uint32_t)value; break;
    default: vector->doubles[lane] = value; break;
    }
}

static Int128 number(uint64_t value, unsigned size, bool is_signed)
{
    return is_signed ? (Int128)sign_extend(value, 8 * size) : (Int128)zero_extend(value, 8 * size);
}

static Int128 saturate(A64Registers *registers, Int128 value, unsigned size, bool is_signed)
{
    Int128 most = ((Int128)1 << (8 * size - is_signed)) - 1, least = is_signed ? -most - 1 : 0;
    if (value >= least && value <= most)
        return value;
    registers->x[A64_FPSR] |= FPSR_SATURATED;
    return value < least ? least : most;
}

/* Far shifts are cut short at a count that gives the same lane, saturated or not. */
static Int128 shift_left(Int128 value, int count, bool rounds)
{
    if (count >= 64)
        return ((value > 0) - (value < 0)) * ((Int128)1 << 65);
    if (count >= 0)
        return value * ((Int128)1 << count);
    count = count < -66 ? 66 : -count;
    return (value + ((Int128)rounds << (count - 1))) >> count;
}

static Int128 carryless_product(uint64_t n, uint64_t m)
{
    uint64_t product = 0;
    for (unsigned bit = 0; bit < 8; bit++)
        product ^= (m >> bit & 1) * n << bit;
    return product;
}

static Int128 dot_product(uint64_t n, uint64_t m, bool is_signed)
{
    Int128 total = 0;
    for (unsigned bit = 0; bit < 32; bit += 8)
        total += number(n >> bit, 1, is_signed) * number(m >> bit, 1, is_signed);
    return total;
}

/* The accumulator is added before the rounding, so this gives what is to be added after it. */
static Int128 double_product_high(const A64Insn *insn, Int128 product)
{
    int sign = insn->traits & SUBTRACTS ? -1 : 1;
    return sign * shift_left(2 * sign * product, -8 * insn->size, insn->traits & ROUNDS);
}

static Int128 operate(A64Registers *registers, const A64Insn *insn, Int128 n, Int128 m, Int128 a)
{
    bool is_signed = insn->traits & SIGNED;
    Int128 ones = number(UINT64_MAX, insn->size, false);
    int count = (int)sign_extend((uint64_t)m, 8);
    switch (insn->operation) {
    case V_MOVE: return n;
    case V_ADD: return n + m;
    case V_SUB: return n - m;
    case V_AND: return n & m;
    case V_OR: return n | m;
    case V_XOR: return n ^ m;
    case V_MULTIPLY: return n * m;
    case V_MAX: return n > m ? n : m;
    case V_MIN: return n < m ? n : m;
    case V_DISTANCE: return n > m ? n - m : m - n;
    case V_EQUAL: return -(n == m);
    case V_GREATER: return -(n > m);
    case V_AT_LEAST: return -(n >= m);
    case V_TEST: return -((n & m) != 0);
    case V_SELECT: return (n & a) | (m & ~a);
    case V_SHIFT: return shift_left(n, count, insn->traits & ROUNDS);
    case V_SHIFT_INSERT: return shift_left(n, count, false) | (a & ~shift_left(ones, count, false));
    case V_LEADING: return a64_leading((uint64_t)n, 8 * insn->size, is_signed);
    case V_COUNT: return __builtin_popcountll((uint64_t)n);
    case V_REVERSE_BITS: return a64_reverse((uint64_t)n, 7);
    case V_POLYNOMIAL: return carryless_product((uint64_t)n, (uint64_t)m);
    case V_DOUBLE_PRODUCT: return saturate(registers, 2 * n * m, insn->size, true);
    case V_DOUBLE_PRODUCT_HIGH: return double_product_high(insn, n * m);
    default: return dot_product((uint64_t)n, (uint64_t)m, is_signed);
    }
}

uint64_t a64_integer_lane(A64Registers *registers, const A64Insn *insn, uint64_t n, uint64_t m,
                          uint64_t a)
{
    uint32_t traits = insn->traits;
    bool is_signed = traits & SIGNED, result_is_signed = is_signed != !!(traits & FLIPS);
    Int128 accumulator = number(a, insn->size, result_is_signed);
    Int128 result =
        operate(registers, insn, number(n, insn->size_n, is_signed),
                number(traits & INVERTS ? ~m : m, insn->size_m, is_signed), accumulator);
    if (traits & HALVES)
        result = shift_left(result, traits & NARROW ? -8 * insn->size : -1, traits & ROUNDS);
    if (traits & (ADDS | SUBTRACTS))
        result = traits & ADDS ? accumulator + result : accumulator - result;
    if (traits & SATURATES)
        result = saturate(registers, result, insn->size, result_is_signed);
    return (uint64_t)result;
}

static uint64_t lane_result(A64Registers *registers, const A64Insn *insn, uint64_t n, uint64_t m,
                            uint64_t a)
{
    return a64_group(insn) == A64_FLOAT ? a64_float_lane(registers, insn, n, m, a)
                                        : a64_integer_lane(registers, insn, n, m, a);
}

unsigned a64_permuted_byte(const A64Insn *insn, unsigned byte)
{
    unsigned lanes = insn->lanes, lane = byte / insn->size, second = insn->variant >= UZP2;
    unsigned from; /* among the lanes of n and then m */
    switch (insn->variant) {
    case UZP1:
    case UZP2: from = 2 * lane + second; break;
    case TRN1:
    case TRN2: from = lane % 2 * lanes + lane / 2 * 2 + second; break;
    case ZIP1:
    case ZIP2: from = lane % 2 * lanes + lane / 2 + second * lanes / 2; break;
    case WINDOW: from = lane + insn->amount; break;
    default: from = lane ^ (insn->amount / insn->size - 1u); break;
    }
    return from / lanes * 16 + from % lanes * insn->size + byte % insn->size;
}

static A64Vector value_of(const A64Registers *registers, unsigned reg)
{
    return a64_is_vector(reg) ? registers->v[reg - A64_V0]
                              : (A64Vector){.doubles = {registers->x[reg]}};
}

static void move_bytes(const A64Registers *registers, const A64Insn *insn, A64Vector *result)
{
    A64Vector sources[] = {value_of(registers, insn->n), value_of(registers, insn->m)};
    for (unsigned i = 0; i < insn->lanes * insn->size; i++) {
        unsigned from =
            insn->operation == V_PERMUTE ? a64_permuted_byte(insn, i) : sources[1].bytes[i];
        if (insn->operation == V_PERMUTE)
            result->bytes[i] = sources[from / 16].bytes[from % 16];
        else if (from / 16 < insn->count)
            result->bytes[i] =
                value_of(registers, a64_vector_after(insn->n, from / 16)).bytes[from % 16];
        else
            result->bytes[i] = value_of(registers, insn->a).bytes[i];
    }
}

/* As a tree, since that decides which NaN comes out. */
static uint64_t reduce(A64Registers *registers, const A64Insn *insn)
{
    A64Insn step = *insn;
    A64Vector n = value_of(registers, insn->n);
    uint64_t values[sizeof n] = {0};
    step.size_n = step.size_m = insn->size;
    for (unsigned i = 0; i < insn->lanes; i++) {
        values[i] = get_lane(&n, insn->size_n, i);
        values[i] = (uint64_t)number(values[i], insn->size_n, insn->traits & SIGNED);
    }
    for (size_t count = insn->lanes / 2; count > 0; count /= 2)
        for (size_t i = 0; i < count; i++)
            values[i] = lane_result(registers, &step, values[2 * i], values[2 * i + 1], 0);
    return values[0];
}

static void compute_lanes(A64Registers *registers, const A64Insn *insn, A64Vector *result)
{
    A64Vector n = value_of(registers, insn->n), m = value_of(registers, insn->m);
    A64Vector a = value_of(registers, insn->a);
    unsigned first_m = insn->operation == F_COMPARE ? 0 : insn->first_m;
    for (unsigned i = 0; i < insn->lanes; i++) {
        uint64_t left, right;
        if (insn->traits & PAIRS) {
            unsigned per_register = insn->lanes * insn->size / insn->size_n;
            bool in_n = 2 * i < per_register;
            unsigned lane = in_n ? 2 * i : 2 * i - per_register;
            left = get_lane(in_n ? &n : &m, insn->size_n, lane);
            right = get_lane(in_n ? &n : &m, insn->size_n, lane + 1);
        } else {
            left = get_lane(&n, insn->size_n, insn->first_n + (insn->traits & ONE_N ? 0 : i));
            right = insn->traits & IMMEDIATE
                        ? (uint64_t)insn->immediate
                        : get_lane(&m, insn->size_m, first_m + (insn->traits & ONE_M ? 0 : i));
        }
        set_lane(result, insn->size, insn->first_d + i,
                 lane_result(registers, insn, left, right, get_lane(&a, insn->size, i)));
    }
}

void a64_execute_lanes(A64Registers *registers, const A64Insn *insn)
{
    A64Vector result = value_of(registers, insn->traits & KEEPS ? insn->d : A64_ZR);
    if (insn->operation == V_PERMUTE || insn->operation == V_LOOK_UP)
        move_bytes(registers, insn, &result);
    else if (insn->traits & ACROSS)
        set_lane(&result, insn->size, 0, reduce(registers, insn));
    else
        compute_lanes(registers, insn, &result);
    if (a64_is_vector(insn->d))
        registers->v[insn->d - A64_V0] = result;
    else
        registers->x[insn->d] = result.doubles[0];
}
