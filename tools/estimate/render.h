/* The report's formats. Write errors are left for the caller to find. */
#ifndef PHASEKIT_ESTIMATE_RENDER_H
#define PHASEKIT_ESTIMATE_RENDER_H

#include <stdio.h>

#include "tools/estimate/suite.h"

void render_text(FILE *out, const Suite *suite);
void render_json(FILE *out, const Suite *suite);
void render_csv(FILE *out, const Suite *suite);
void render_html(FILE *out, const Suite *suite);

#endif
