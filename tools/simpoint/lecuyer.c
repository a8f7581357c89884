#include "tools/simpoint/lecuyer.h"

#include <math.h>
#include <stdlib.h>

enum { FIRST_MODULUS = 2147483563, FIRST_MULTIPLIER = 40014 };
enum { SECOND_MODULUS = 2147483399, SECOND_MULTIPLIER = 40692 };
enum { DISCARDED = 8, SLOT_WIDTH = 1 + (FIRST_MODULUS - 1) / LECUYER_SHUFFLED };

static int64_t advance_first(Lecuyer *generator)
{
    return generator->first = generator->first * FIRST_MULTIPLIER % FIRST_MODULUS;
}

Lecuyer lecuyer_seeded(int64_t seed)
{
    int64_t start = llabs(seed % FIRST_MODULUS);
    Lecuyer generator = {.first = start ? start : 1};
    generator.second = generator.first;
    for (int i = 0; i < DISCARDED; i++)
        advance_first(&generator);
    for (int slot = LECUYER_SHUFFLED - 1; slot >= 0; slot--)
        generator.last = generator.shuffled[slot] = advance_first(&generator);
    return generator;
}

float lecuyer_unit(Lecuyer *generator)
{
    int64_t *slot = &generator->shuffled[generator->last / SLOT_WIDTH];
    generator->second = generator->second * SECOND_MULTIPLIER % SECOND_MODULUS;
    generator->last = *slot - generator->second;
    if (generator->last < 1)
        generator->last += FIRST_MODULUS - 1;
    *slot = advance_first(generator);
    return fminf((float)((double)generator->last * (1.0 / FIRST_MODULUS)), 1 - 0x1p-23F);
}
