/* A profile as SimPoint's .bb text: a line for each interval.
 *
 * Text has no end marker by which a reader could tell that the run failed. So nothing reaches the
 * output, not even a pipe, before bb_text_finish(). Write errors fail the tool. */
#ifndef PHASEKIT_BBV_PROFILE_BB_TEXT_H
#define PHASEKIT_BBV_PROFILE_BB_TEXT_H

#include "common/source/driver.h"

typedef struct BbText BbText;

/* NULL or "-" is standard output. */
BbText *bb_text_create(const char *path);
void bb_text_write(BbText *text, const IntervalProfile *interval);
/* Releases the writer. */
void bb_text_finish(BbText *text);

#endif
