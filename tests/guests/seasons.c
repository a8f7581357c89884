/* Three phases in turn, for tests of the whole pipe: arithmetic, a walk over 512 KiB, and coin
 * tosses. A round takes about a million instructions. Usage: seasons [ROUNDS [STATUS]] */
#include <stdio.h>
#include <stdlib.h>

enum { CELLS = 1 << 16, STEPS = 40000 };

static unsigned long cells[CELLS];

static unsigned long next(unsigned long state)
{
    return state * 6364136223846793005UL + 1442695040888963407UL;
}

int main(int argc, char **argv)
{
    unsigned long state = 1;
    volatile unsigned long heads = 0;
    for (int round = argc > 1 ? atoi(argv[1]) : 4; round > 0; round--) {
        for (int i = 0; i < STEPS; i++)
            state = next(state) ^ state >> 7;
        for (int i = 0; i < STEPS; i++) {
            state = next(state);
            cells[state >> 48] += (unsigned long)i;
        }
        for (int i = 0; i < STEPS; i++) {
            state = next(state);
            if (state >> 63)
                heads++;
        }
    }
    printf("%lu %lu\n", heads, cells[state >> 48]);
    return argc > 2 ? atoi(argv[2]) : 0;
}
