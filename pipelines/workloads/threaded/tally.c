/* False sharing: each thread adds to its own total, next to the others' or, "padded", a line apart.
 */
#include "team.h"

enum { SAMPLES = 400000, TOTALS_PER_LINE = LINE_BYTES / sizeof(uint64_t) };

static _Alignas(LINE_BYTES) volatile uint64_t totals[MAX_THREADS * TOTALS_PER_LINE];
static long spacing;

static void *work(void *argument)
{
    long thread = *(long *)argument, end = share_start(scale * SAMPLES, thread + 1);
    volatile uint64_t *total = &totals[thread * spacing];
    for (long i = share_start(scale * SAMPLES, thread); i < end; i++)
        *total += scramble(scramble((uint64_t)i)) >> 40;
    return NULL;
}

int main(int argc, char **argv)
{
    spacing = team_parse(argc, argv, "padded") ? TOTALS_PER_LINE : 1;
    team_run(work);
    uint64_t sum = 0;
    for (long thread = 0; thread < threads; thread++)
        sum += totals[thread * spacing];
    printf("%llu\n", (unsigned long long)sum);
    return 0;
}
