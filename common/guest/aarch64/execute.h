/* The meaning of AArch64 instructions: the reference for translated code, which also calls it for
 * rare cases. Each group has its file. */
#ifndef PHASEKIT_AARCH64_EXECUTE_H
#define PHASEKIT_AARCH64_EXECUTE_H

#include "common/guest/aarch64/decode.h"
#include "common/guest/engine/isa/step.h"

/* As Isa.execute and Isa.address. */
unsigned a64_execute(Hart *hart, AddressSpace *space, const void *decoded, unsigned count,
                     Stop *stop);
uint64_t a64_access_address(const Hart *hart, const void *decoded);

/* One instruction that does not transfer control. The pc and the counter are left alone. */
StepResult a64_step(Hart *hart, AddressSpace *space, const A64Insn *insn, Stop *stop);

StepResult a64_access_memory(Hart *hart, AddressSpace *space, const A64Insn *insn, Stop *stop);
void a64_execute_lanes(A64Registers *registers, const A64Insn *insn);
/* One lane's result, from those of n, m and a. These add to FPSR. */
uint64_t a64_integer_lane(A64Registers *registers, const A64Insn *insn, uint64_t n, uint64_t m,
                          uint64_t a);
uint64_t a64_float_lane(A64Registers *registers, const A64Insn *insn, uint64_t n, uint64_t m,
                        uint64_t a);

/* Where a byte of a permutation's result comes from: 0 to 15 in n, or 16 to 31 in m. */
unsigned a64_permuted_byte(const A64Insn *insn, unsigned byte);
/* The flags of n + m + carry, in `size` bytes. */
unsigned a64_flags_of_sum(uint64_t n, uint64_t m, unsigned carry, unsigned size);

static inline bool a64_condition_holds(const A64Registers *registers, unsigned condition)
{
    /* A bit for each value of NZCV: EQ, CS, MI, VS, HI, GE and GT. Odd conditions are opposites. */
    static const uint16_t truth[] = {0xf0f0, 0xcccc, 0xff00, 0xaaaa, 0x0c0c, 0xaa55, 0x0a05};
    return condition >= CONDITION_ALWAYS ||
           ((truth[condition / 2] >> registers->x[A64_NZCV] ^ condition) & 1);
}

/* An extension of m, as accesses and sums have it, with its shift. */
static inline uint64_t a64_extended_m(const A64Registers *registers, const A64Insn *insn)
{
    uint64_t m = registers->x[insn->m];
    unsigned bits = insn->shift >= A64_EXTEND ? 8u << insn->shift % 4 : 64;
    m = insn->shift >= A64_EXTEND_SIGNED ? (uint64_t)sign_extend(m, bits) : zero_extend(m, bits);
    return m << insn->amount;
}

/* Of a value of so many bits: its leading zeros, or how often its sign is repeated. */
static inline unsigned a64_leading(uint64_t value, unsigned bits, bool signs)
{
    if (signs)
        return (unsigned)__builtin_clrsbll(sign_extend(value, bits)) - (64 - bits);
    return value ? (unsigned)__builtin_clzll(value) - (64 - bits) : bits;
}

/* Moves each bit to the place that is its own XOR `places`. */
static inline uint64_t a64_reverse(uint64_t value, unsigned places)
{
    for (unsigned step = 1; step < 64; step *= 2) {
        uint64_t lower = UINT64_MAX / ((UINT64_C(1) << step) + 1);
        if (places & step)
            value = (value & lower) << step | (value >> step & lower);
    }
    return value;
}

#endif
