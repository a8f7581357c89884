/* Spinning: sweeps over a grid of 0.5 MiB, between barriers that the threads spin on, and now and
 * then a checksum by one thread alone. With "slow", odd threads divide where the others multiply.
 */
#include "team.h"

enum { SIDE = 256, SWEEPS = 8, SWEEPS_PER_CHECK = 4 };

static float grids[2][SIDE][SIDE];
static _Alignas(LINE_BYTES) long arrived, generation;
static uint64_t checksum;
static int slow;
static volatile float four = 4;

static void barrier(void)
{
    long mine = __atomic_load_n(&generation, __ATOMIC_ACQUIRE);
    if (__atomic_add_fetch(&arrived, 1, __ATOMIC_ACQ_REL) == threads) {
        arrived = 0;
        __atomic_store_n(&generation, mine + 1, __ATOMIC_RELEASE);
    }
    while (__atomic_load_n(&generation, __ATOMIC_ACQUIRE) == mine)
        continue;
}

static void smooth_row(float (*to)[SIDE], float (*from)[SIDE], long row, int divides)
{
    float divisor = four;
    for (long i = 1; i < SIDE - 1; i++) {
        float sum = from[row - 1][i] + from[row + 1][i] + from[row][i - 1] + from[row][i + 1];
        to[row][i] = divides ? sum / divisor / divisor * 4 : sum * 0.25F;
    }
}

static void *work(void *argument)
{
    long thread = *(long *)argument, end = 1 + share_start(SIDE - 2, thread + 1);
    for (long sweep = 0; sweep < scale * SWEEPS; sweep++) {
        for (long row = 1 + share_start(SIDE - 2, thread); row < end; row++)
            smooth_row(grids[(sweep + 1) % 2], grids[sweep % 2], row, slow && thread % 2);
        barrier();
        if (sweep % SWEEPS_PER_CHECK)
            continue;
        for (long i = 0; thread == 0 && i < SIDE * SIDE; i += 2)
            checksum = scramble(checksum + (uint32_t)grids[1][i / SIDE][i % SIDE]);
        barrier();
    }
    return NULL;
}

int main(int argc, char **argv)
{
    slow = team_parse(argc, argv, "slow");
    for (long i = 0; i < SIDE * SIDE; i++)
        grids[0][i / SIDE][i % SIDE] = (float)(scramble((uint64_t)i) >> 48);
    team_run(work);
    printf("%llu\n", (unsigned long long)checksum);
    return 0;
}
