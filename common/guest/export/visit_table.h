/* The table that a prelude's loops read. An item is a word, which holds an address, a count and the
 * place of its loop. Then come the item's steps, of 16 bits each and padded to a whole word, unless
 * its lines are neighbours. The last item's loop jumps to its address. Nothing fails. */
#ifndef PHASEKIT_EXPORT_VISIT_TABLE_H
#define PHASEKIT_EXPORT_VISIT_TABLE_H

#include "common/guest/export/target.h"

enum { PLACE_BITS = 10, COUNT_BITS = 14, ADDRESS_SHIFT = PLACE_BITS + COUNT_BITS };
enum { LINE_SHIFT = 6, LINE = 1 << LINE_SHIFT, STEP_BYTES = 2, ITEM_BYTES = 8 };

typedef struct {
    uint64_t place;
    uint64_t per_item, per_line; /* instructions, with those that fetch the item */
} VisitLoop;

typedef struct {
    VisitLoop steps[VISIT_KINDS], runs[VISIT_KINDS], leave;
} VisitLoops;

/* A step times two to this power leads from one address to the next. */
static inline unsigned visit_step_shift(VisitKind kind)
{
    return kind == VISIT_CALL ? 1 : LINE_SHIFT;
}

/* Returns the instructions that the loops will execute. */
uint64_t visit_table_write(Section *data, const VisitLoops *loops, const Visits *visits,
                           size_t count, uint64_t then);

#endif
