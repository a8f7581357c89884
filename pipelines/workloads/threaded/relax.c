/* Imbalance, barriers and a working set of 1.1 MiB: repeated products of a triangular matrix and a
 * vector. Threads take blocks of rows, of which the last is longest, or "cyclic", every nth row. */
#include "team.h"

enum { ROWS = 768, SWEEPS = 3 };

static uint32_t matrix[ROWS][ROWS], vectors[2][ROWS];
static pthread_barrier_t barrier;
static int cyclic;

static void fill_row(long row)
{
    for (long column = 0; column <= row; column++)
        matrix[row][column] = (uint32_t)(row * 31 + column);
    vectors[0][row] = (uint32_t)scramble((uint64_t)row);
}

static uint32_t row_product(long row, const uint32_t *vector)
{
    uint32_t sum = 1;
    for (long column = 0; column <= row; column++)
        sum += matrix[row][column] * vector[column];
    return sum;
}

static void *work(void *argument)
{
    long thread = *(long *)argument, step = cyclic ? threads : 1;
    long first = cyclic ? thread : share_start(ROWS, thread);
    long end = cyclic ? ROWS : share_start(ROWS, thread + 1);
    for (long row = first; row < end; row += step)
        fill_row(row);
    for (long sweep = 0; sweep < scale * SWEEPS; sweep++) {
        pthread_barrier_wait(&barrier);
        for (long row = first; row < end; row += step)
            vectors[(sweep + 1) % 2][row] = row_product(row, vectors[sweep % 2]);
    }
    return NULL;
}

int main(int argc, char **argv)
{
    cyclic = team_parse(argc, argv, "cyclic");
    pthread_barrier_init(&barrier, NULL, (unsigned)threads);
    team_run(work);
    uint64_t checksum = 0;
    for (long row = 0; row < ROWS; row++)
        checksum = scramble(checksum + vectors[scale * SWEEPS % 2][row]);
    printf("%llu\n", (unsigned long long)checksum);
    return 0;
}
