/* The doubts that this process has about its data: its own warnings, and those of every stream that
 * it has read. Each stream that it writes carries them on, so that none is lost before the report.
 *
 * Any thread may call these. Nothing fails. */
#ifndef PHASEKIT_BASE_CAVEATS_H
#define PHASEKIT_BASE_CAVEATS_H

#include "common/base/names.h"

enum { CAVEATS_MAX = 1024 };

/* Copies the text. Returns false if it was there already, or if there is no room left. */
bool caveats_add(const char *text);
/* Sorted, so that the order of threads does not show. The caller frees the list. */
Names caveats_list(void);
/* For a tool that goes on to other, unrelated data. */
void caveats_clear(void);

#endif
