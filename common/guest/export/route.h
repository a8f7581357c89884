/* How to halt a program at one given instruction, though it may have run that many times before.
 *
 * A gate can count passes, but each pass adds instructions. So a route first halts where the
 * program goes seldom, say after an outer loop's last turn, and only there lays the next patch. */
#ifndef PHASEKIT_EXPORT_ROUTE_H
#define PHASEKIT_EXPORT_ROUTE_H

#include "common/guest/export/trail.h"
#include "common/guest/export/walk.h"

typedef struct {
    uint64_t time;
    bool replaces; /* the instruction is not run: its effects count as the outside's */
    Gate gate;     /* without its cell and encoding */
    uint64_t passes;
    uint64_t island; /* if not 0, the patch is a short jump to a full one there */
} Halt;

typedef struct {
    Halt *items; /* by rising time */
    size_t count, capacity;
    uint64_t ending_passes; /* counted on the way to the last */
} Halts;

/* Adds the cheapest halts that it finds from the trail's start to `site` at `time`, which is that
 * of a step or just after the last. False, with none added, if no patch can lie there. */
bool route_find(const ExportTarget *target, const Walk *walk, Trail *trail, uint32_t site,
                uint64_t time, Halts *halts);

#endif
