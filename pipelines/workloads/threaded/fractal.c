/* OpenMP: frames of the Mandelbrot set, whose rows differ much in cost. Threads take equal blocks
 * of rows, or "dynamic", the next row that is free. OMP_WAIT_POLICY says whether they spin. */
#include "team.h"

enum { SIDE = 96, STEPS = 100 };

static uint64_t row_of(long row, double width)
{
    uint64_t sum = 0;
    for (long column = 0; column < SIDE; column++) {
        double a = -0.75 + width * ((double)column / SIDE - 0.5), x = 0;
        double b = 0.1 + width * ((double)row / SIDE - 0.3), y = 0;
        int step = 0;
        for (; step < STEPS && x * x + y * y < 4; step++) {
            double next = x * x - y * y + a;
            y = 2 * x * y + b;
            x = next;
        }
        sum = scramble(sum + (uint64_t)step);
    }
    return sum;
}

int main(int argc, char **argv)
{
    int dynamic = team_parse(argc, argv, "dynamic");
    uint64_t checksum = 0;
    for (long frame = 0; frame < scale; frame++) {
        double width = 3.0 / (double)(1 + frame % 8);
        if (dynamic) {
#pragma omp parallel for schedule(dynamic) reduction(+ : checksum) num_threads(threads)
            for (long row = 0; row < SIDE; row++)
                checksum += row_of(row, width);
        } else {
#pragma omp parallel for schedule(static) reduction(+ : checksum) num_threads(threads)
            for (long row = 0; row < SIDE; row++)
                checksum += row_of(row, width);
        }
    }
    printf("%llu\n", (unsigned long long)checksum);
    return 0;
}
