/* The interval length that fits a run: the longest of a ladder that still gives it enough intervals
 * for the default sample to be a tenth of them. Each rung divides the next, so a run of unknown
 * length can be counted at the rung that fits it so far, and its counts merged afterwards.
 * The Valgrind tool includes this too, and has no C library. */
#ifndef PHASEKIT_SOURCE_FITTED_LENGTH_H
#define PHASEKIT_SOURCE_FITTED_LENGTH_H

#include <stdint.h>

enum { FITTED_INTERVALS = 600, LONGEST_FITTED_LENGTH = 1000000 };

static inline uint64_t fitted_length(uint64_t instructions)
{
    static const uint32_t ladder[] = {10000, 50000, 100000, 500000, LONGEST_FITTED_LENGTH};
    const uint32_t *rung = ladder;
    while (*rung < LONGEST_FITTED_LENGTH && instructions / rung[1] >= FITTED_INTERVALS)
        rung++;
    return *rung;
}

#endif
