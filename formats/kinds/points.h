/* Points streams: the run; the recording; the population; the sample. */
#ifndef PHASEKIT_KINDS_POINTS_H
#define PHASEKIT_KINDS_POINTS_H

#include "formats/kinds/study.h"

/* The whole stream but its recording. Any other kind fails the tool. The caller frees the study. */
void points_read(StreamReader *reader, Study *study);

#endif
