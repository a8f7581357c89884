/* The method in a paragraph, for a paper. It says only what the streams state, or what was counted.
 */
#ifndef PHASEKIT_ESTIMATE_METHOD_H
#define PHASEKIT_ESTIMATE_METHOD_H

#include "tools/estimate/suite.h"

/* The caller frees it. */
char *method_paragraph(const Suite *suite);

#endif
