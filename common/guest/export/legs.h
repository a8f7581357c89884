/* The second walk through a checkpoint: learns what each leg needs, and writes its stub, its gate
 * and the memory that the executable is loaded with. */
#ifndef PHASEKIT_EXPORT_LEGS_H
#define PHASEKIT_EXPORT_LEGS_H

#include "common/guest/export/route.h"

/* How the executable stands as it reaches a halt. Counts are from the first stub's start. */
typedef struct {
    uint64_t executed, pc;
    RegisterSet right;
    uint64_t digest; /* of those registers */
} Arrival;

typedef struct {
    Arrival *arrivals; /* one for each halt; the caller frees them */
    /* Instructions before the warm-up, before the region, to its end, and in all. */
    uint64_t warmup_start, region_start, region_end, total;
} Course;

/* The first stub is the first thing in the arena. False if some gate found no room: try shorter
 * legs. */
bool legs_write(const ExportTarget *target, Walk *walk, const Halts *halts, bool m5ops,
                Image *image, Arena *arena, Course *course);

uint64_t registers_digest(const ExportTarget *target, const Hart *hart, RegisterSet registers);

#endif
