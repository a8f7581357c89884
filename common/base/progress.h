/* One line of progress, rate and time left on standard error. It shows only on a terminal, and only
 * after a stage has run for a second. One stage reports at a time; any thread may advance it. */
#ifndef PHASEKIT_BASE_PROGRESS_H
#define PHASEKIT_BASE_PROGRESS_H

#include <stdint.h>

/* `unit` is a plural, such as "instructions". A `total` of 0 means that it is not known. */
void progress_begin(const char *unit, uint64_t total);
/* Cheap enough to call some thousands of times a second. */
void progress_advance(uint64_t amount);
void progress_end(void);

#endif
