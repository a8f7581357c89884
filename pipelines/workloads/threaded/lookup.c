/* Read-only sharing: walks through one table of 1 MiB, which a shared cache holds and an L1 does
 * not, or with "large", of 16 MiB. */
#include "team.h"

enum { WALKS = 4000, STEPS = 100, SMALL_TABLE = 1 << 17, LARGE_TABLE = 1 << 21 };

static uint64_t table[LARGE_TABLE], checksum;
static long entries;
static pthread_barrier_t barrier;

static void *work(void *argument)
{
    long thread = *(long *)argument, end = share_start(entries, thread + 1);
    for (long i = share_start(entries, thread); i < end; i++)
        table[i] = scramble((uint64_t)i);
    pthread_barrier_wait(&barrier);
    uint64_t sum = 0, mask = (uint64_t)entries - 1;
    end = share_start(scale * WALKS, thread + 1);
    for (long walk = share_start(scale * WALKS, thread); walk < end; walk++) {
        uint64_t at = (uint64_t)walk;
        for (int step = 0; step < STEPS; step++)
            at = scramble(at + table[at & mask]);
        sum += at;
    }
    __atomic_fetch_add(&checksum, sum, __ATOMIC_RELAXED);
    return NULL;
}

int main(int argc, char **argv)
{
    entries = team_parse(argc, argv, "large") ? LARGE_TABLE : SMALL_TABLE;
    pthread_barrier_init(&barrier, NULL, (unsigned)threads);
    team_run(work);
    printf("%llu\n", (unsigned long long)checksum);
    return 0;
}
