/* Prints a made-up text profile: synthetic-profile INTERVALS BLOCKS BLOCKS_PER_INTERVAL
 *
 * The run passes through phases of unequal length. Each has a few loops of its own, whose shares
 * drift from interval to interval, and every count is noisy, so that no k fits exactly. */
#include <math.h>
#include <stdio.h>

#include "common/base/diag.h"
#include "common/base/number.h"
#include "common/base/rng.h"

enum { LENGTH = 1000000, PHASES = 40, LOOPS = 6, MEAN_STAY = 60, MAX_PER_INTERVAL = 10000 };

typedef struct {
    uint64_t blocks, per_interval, phase;
    double shares[LOOPS];
    Rng rng;
} Program;

static void advance(Program *program)
{
    Rng *rng = &program->rng;
    if (rng_below(rng, MEAN_STAY) == 0)
        program->phase = rng_below(rng, 1 + rng_below(rng, PHASES));
    for (size_t loop = 0; loop < LOOPS; loop++)
        program->shares[loop] = 0.8 * program->shares[loop] + 0.2 * pow(rng_unit(rng), 3);
}

/* The first blocks of a phase are hot in all its intervals; the rest come and go. */
static void print_interval(Program *program)
{
    static double heat[MAX_PER_INTERVAL];
    uint64_t count = program->per_interval, span = program->blocks / PHASES, hot = count * 3 / 4;
    double total = 0;
    for (uint64_t i = 0; i < count; i++) {
        heat[i] =
            program->shares[i % LOOPS] * (0.9 + 0.2 * rng_unit(&program->rng)) / (double)(i + 4);
        total += heat[i];
    }
    uint64_t first = 1 + program->phase * span, stretch = (span - hot) / max_u64(count - hot, 1);
    putchar('T');
    for (uint64_t i = 0; i < count; i++) {
        uint64_t id = i < hot ? i : hot + (i - hot) * stretch + rng_below(&program->rng, stretch);
        printf(":%llu:%llu ", (unsigned long long)first + id,
               (unsigned long long)llround(heat[i] / total * LENGTH));
    }
    putchar('\n');
}

int main(int argc, char **argv)
{
    diag_set_tool("synthetic-profile");
    Program program = {.rng = rng_seeded(1, 0)};
    uint64_t intervals;
    if (argc != 4 || !parse_count(argv[1], &intervals) || !parse_count(argv[2], &program.blocks) ||
        !parse_count(argv[3], &program.per_interval) || program.per_interval == 0 ||
        program.per_interval > min_u64(MAX_PER_INTERVAL, program.blocks / PHASES))
        fail(NULL, "give INTERVALS BLOCKS BLOCKS_PER_INTERVAL, the last at most BLOCKS / %d",
             PHASES);
    while (intervals--) {
        advance(&program);
        print_interval(&program);
    }
    return fflush(stdout) != 0;
}
