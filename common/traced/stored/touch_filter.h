/* The lines that steps touch, for common/source/locality, less most repeats. A zeroed filter is
 * empty. */
#ifndef PHASEKIT_TRACE_TOUCH_FILTER_H
#define PHASEKIT_TRACE_TOUCH_FILTER_H

#include "common/source/locality/features.h"
#include "common/traced/stored/walker.h"

typedef struct {
    uint64_t recent[RECENCY_CODE + 1][FEATURES_FILTER_LINES]; /* by mark */
    uint64_t *touches;
    size_t count, capacity;
} TouchFilter;

/* Replaces `touches` with those of the walk. */
void touch_filter_apply(TouchFilter *filter, Walk walk);
/* Lets the next touch of every line through. */
void touch_filter_forget(TouchFilter *filter);
void touch_filter_free(TouchFilter *filter);

#endif
