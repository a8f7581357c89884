/* A program with rare slow events, for the sampling study: four steady phases, broken now and then
 * by an event of about one interval of 100k instructions. The argument names the event: "chase"
 * misses every cache, and "divide" is slow in a way that no memory feature shows. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/rng.h"

enum { STEPS = 2000, STEPS_PER_EVENT = 250, WORK = 4000, SMALL = 1 << 14, LARGE = 1 << 21 };

static uint32_t small[SMALL], large[LARGE];

static uint64_t steady(unsigned phase, Rng *rng)
{
    uint64_t sum = 0;
    for (unsigned i = 0; phase == 0 && i < WORK; i++)
        sum += rng_next(rng);
    for (unsigned i = 0; phase == 1 && i < WORK; i++)
        sum += small[rng_next(rng) % SMALL]++;
    for (unsigned i = 0; phase == 2 && i < WORK; i++)
        if (rng_next(rng) % 4 == 0)
            sum += rng_next(rng);
    for (unsigned i = 0; phase == 3 && i < WORK; i++)
        sum += large[rng_next(rng) % (LARGE / 32)]++;
    return sum;
}

static uint64_t chase(uint64_t at, uint64_t count)
{
    while (count--)
        at = (at * 1664525 + 1013904223 + large[at % LARGE]) % LARGE;
    return at;
}

static uint64_t divide(uint64_t value, uint64_t count)
{
    for (; count; count--)
        value = (UINT64_MAX - count) / ((UINT64_MAX / (value | 1)) | 1);
    return value;
}

int main(int argc, char **argv)
{
    Rng rng = rng_seeded(1, 0);
    uint64_t sum = 1;
    for (unsigned step = 0; step < STEPS && argc == 2; step++) {
        sum += steady((step / 90 + rng_below(&rng, 5) / 4) % 4, &rng);
        if (rng_below(&rng, STEPS_PER_EVENT) == 0)
            sum += (strcmp(argv[1], "chase") ? divide : chase)(sum, 3000 + rng_below(&rng, 12000));
    }
    printf("%llu\n", (unsigned long long)sum);
    return argc != 2;
}
