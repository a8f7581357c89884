/* What the decoders and semantics of all instruction sets need. Pure functions. */
#ifndef PHASEKIT_ISA_BITS_H
#define PHASEKIT_ISA_BITS_H

#include <stdint.h>

/* `width` bits of an encoding, from bit `low` up. */
static inline uint32_t bit_field(uint32_t bits, unsigned low, unsigned width)
{
    return bits >> low & ((1u << width) - 1);
}

static inline int64_t sign_extend(uint64_t value, unsigned width)
{
    return (int64_t)(value << -width % 64) >> -width % 64;
}

/* Inlined, so that a caller with constant arguments is left with that one case. */
#define SPECIALISED static inline __attribute__((always_inline))

__extension__ typedef __int128 Int128;
__extension__ typedef unsigned __int128 Uint128;

/* As for sign_extend(), a width of 0, which an absent operand has, keeps the value. */
static inline uint64_t zero_extend(uint64_t value, unsigned width)
{
    return value & UINT64_MAX >> -width % 64;
}

static inline uint64_t rotate_right(uint64_t value, uint64_t count, unsigned width)
{
    return value >> count % width | value << -count % width;
}

#endif
