#include "common/sampling/stats/allocation.h"

void allocate(Claim *claims, size_t count, uint64_t size)
{
    uint64_t given = 0;
    for (size_t h = 0; h < count; h++)
        given += claims[h].draws;
    for (; given < size; given++) {
        Claim *best = NULL;
        double most = -1;
        for (Claim *claim = claims; claim < claims + count; claim++) {
            double n = (double)claim->draws, whole = (double)claim->units * claim->spread;
            if (claim->draws < claim->units && whole * whole > most * n * (n + 1)) {
                most = whole * whole / (n * (n + 1));
                best = claim;
            }
        }
        if (!best)
            break;
        best->draws++;
    }
}
