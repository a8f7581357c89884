/* A stand-alone cache simulator, sampled with the warm-aware table (Khan et al., 2010). It skips,
 * warms up until the table vouches for nearly every access, and then measures. A second cache sees
 * every access, to show the truth. The trace has a hexadecimal address on each line.
 *
 *     cc -O2 sampled-cache.c $(pkg-config --cflags --libs phasekit-table) -lm -o sampled-cache
 *     ./sampled-cache <trace
 */
#include <math.h>
#include <phasekit_table.h>
#include <stdio.h>
#include <stdlib.h>

enum { SETS = 64, WAYS = 8, LINE_BYTES = 64 };
/* In accesses. Warm-up ends with a step in which at most MOST_UNWARMED are in doubt. */
enum { MEAN_SKIP = 40000, WARM_STEP = 1000, MOST_UNWARMED = 1, MEASURED = 1000 };

typedef struct {
    PhasekitTable *sampled, *whole;
    double accesses, misses; /* of the whole */
    unsigned long long line;
} Run;

static bool misses_in(PhasekitTable *cache, uint64_t line)
{
    if (phasekit_table_access(cache, line))
        return false;
    phasekit_table_insert(cache, line);
    return true;
}

static bool next_access(Run *run)
{
    char text[256], *end;
    if (!fgets(text, sizeof text, stdin))
        return false;
    run->line = strtoull(text, &end, 16) / LINE_BYTES;
    if (end == text || (*end && *end != '\n' && *end != '\r')) {
        fprintf(stderr, "sampled-cache: line %.0f is not one address\n", run->accesses + 1);
        exit(EXIT_FAILURE);
    }
    run->accesses++;
    run->misses += misses_in(run->whole, run->line);
    return true;
}

/* Skips differ in length, so that they cannot keep step with a loop. */
static void skip(Run *run, uint64_t *random)
{
    *random = *random * 6364136223846793005U + 1442695040888963407U;
    for (uint64_t left = (*random >> 33) % (2 * MEAN_SKIP); left > 0 && next_access(run);)
        left--;
    phasekit_table_set_warm(run->sampled, false);
}

/* Returns the misses, or -1 if the trace ends first. */
static int simulate(Run *run, int accesses)
{
    int misses = 0;
    for (int i = 0; i < accesses; i++) {
        if (!next_access(run))
            return -1;
        misses += misses_in(run->sampled, run->line);
    }
    return misses;
}

static void warm_up(Run *run)
{
    uint64_t before;
    do
        before = phasekit_table_unwarmed(run->sampled);
    while (simulate(run, WARM_STEP) >= 0 &&
           phasekit_table_unwarmed(run->sampled) - before > MOST_UNWARMED);
}

int main(void)
{
    Run run = {.sampled = phasekit_table_create(SETS, WAYS, 0),
               .whole = phasekit_table_create(SETS, WAYS, 0)};
    double count = 0, sum = 0, squares = 0;
    for (uint64_t random = 1; run.sampled && run.whole; count++) {
        skip(&run, &random);
        warm_up(&run);
        double rate = (double)simulate(&run, MEASURED) / MEASURED;
        if (rate < 0)
            break;
        sum += rate;
        squares += rate * rate;
    }
    if (count < 30) {
        fprintf(stderr, "sampled-cache: %.0f samples are too few; give a longer trace\n", count);
        return EXIT_FAILURE;
    }
    double mean = sum / count, variance = fmax(squares - sum * mean, 0) / (count - 1);
    printf("sampled   %.4f +- %.4f (95%%)\n", mean, 1.96 * sqrt(variance / count));
    printf("whole     %.4f\n", run.misses / run.accesses);
    printf("simulated %.1f%%\n", 100 * (double)phasekit_table_accesses(run.sampled) / run.accesses);
    phasekit_table_destroy(run.sampled);
    phasekit_table_destroy(run.whole);
    return EXIT_SUCCESS;
}
