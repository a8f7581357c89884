/* What the user wants to know of the results. */
#ifndef PHASEKIT_ESTIMATE_QUESTION_H
#define PHASEKIT_ESTIMATE_QUESTION_H

#include "common/base/names.h"

typedef enum { TARGET_OF_ALL, TARGET_OF_CPI, TARGET_OF_SPEEDUP } TargetOf;

typedef struct {
    const char *baseline; /* NULL for the first machine */
    double confidence;
    double target_error; /* 0 for none */
    TargetOf target_of;
    bool partial;
    Names statistics; /* NAME, or NAME/NAME */
} Question;

#endif
