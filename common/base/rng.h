/* Seeded random numbers that are the same on every host (SplitMix64; Steele et al., 2014). */
#ifndef PHASEKIT_BASE_RNG_H
#define PHASEKIT_BASE_RNG_H

#include <stdint.h>

typedef struct {
    uint64_t state;
} Rng;

/* A bijection in which every input bit moves every output bit: also a hash for integers. */
static inline uint64_t mix64(uint64_t value)
{
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9U;
    value = (value ^ (value >> 27)) * 0x94d049bb133111ebU;
    return value ^ (value >> 31);
}

/* Generators with one seed and different `stream`s are independent. */
static inline Rng rng_seeded(uint64_t seed, uint64_t stream)
{
    return (Rng){mix64(mix64(seed + 1) + stream)};
}

static inline uint64_t rng_next(Rng *rng)
{
    return mix64(rng->state += 0x9e3779b97f4a7c15U);
}

/* Uniform in [0, bound), to within bound / 2^64. */
static inline uint64_t rng_below(Rng *rng, uint64_t bound)
{
    return (uint64_t)(((unsigned __int128)rng_next(rng) * bound) >> 64);
}

/* Uniform in [0, 1). */
static inline double rng_unit(Rng *rng)
{
    return (double)(rng_next(rng) >> 11) * 0x1p-53;
}

#endif
