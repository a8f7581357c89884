/* Where the intervals of a text profile lie in the run, which the format does not say outright.
 * A zeroed BbLayout is empty, and owns `sums`. */
#ifndef PHASEKIT_FOREIGN_BB_LAYOUT_H
#define PHASEKIT_FOREIGN_BB_LAYOUT_H

#include "common/sampling/stats/population.h"

typedef struct {
    uint64_t *sums; /* of each interval's counts; not all 0 */
    size_t count, capacity;
    uint64_t stated_length; /* by a header or trailer, or 0 */
    bool from_pin;          /* an interval begins where the last one's counts end */
    bool from_qpoints;      /* only the largest blocks are listed */
} BbLayout;

/* Fills a population as bb_read() describes. A length that the sums belie fails the tool. */
void bb_layout_place(const BbLayout *layout, const char *name, Population *population);

#endif
