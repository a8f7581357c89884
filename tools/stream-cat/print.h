/* A stream's contents as text. Names from users never add a column or a line. */
#ifndef PHASEKIT_STREAM_CAT_PRINT_H
#define PHASEKIT_STREAM_CAT_PRINT_H

#include <stdio.h>

#include "tools/stream-cat/contents.h"

void print_summary(FILE *out, const Contents *contents);
/* Tab-separated, under a header row. Caveats have no place there, and go to standard error. */
void print_table(FILE *out, const Contents *contents);

#endif
