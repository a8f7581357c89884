/* The first walk through a checkpoint: finds its halts, and the memory that it uses. */
#ifndef PHASEKIT_EXPORT_SURVEY_H
#define PHASEKIT_EXPORT_SURVEY_H

#include "common/guest/export/route.h"

/* With `exact`, there are halts at the very start and end of the region. Otherwise the last halt
 * lies in the tail, if that spares the region some counting. No leg is longer than `longest_leg`.
 * The caller frees the items. Code that allows no route fails the tool. */
Halts survey(const ExportTarget *target, Walk *walk, Image *image, bool exact,
             uint64_t longest_leg);

#endif
