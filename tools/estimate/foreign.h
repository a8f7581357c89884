/* Other tools' points and results. */
#ifndef PHASEKIT_ESTIMATE_FOREIGN_H
#define PHASEKIT_ESTIMATE_FOREIGN_H

#include "common/stats/results.h"
#include "formats/kinds/study.h"

typedef struct {
    uint64_t interval_length;
} Foreign;

#define FOREIGN_OPTIONS(foreign)                                                                   \
    {                                                                                              \
        "interval", 'i', "N", "instructions that each region should have",                         \
            .count = &(foreign)->interval_length, .min = 1                                         \
    }

/* Fills study->sample if the options name another tool's points. */
void foreign_sample(const Foreign *foreign, Study *study, bool have_study);
/* Adds the rows of every input, which it borrows. `study` is NULL if no points are known. */
void foreign_results(const Foreign *foreign, const Study *study, Input **inputs, size_t count,
                     const Names *wanted_columns, Results *results);

#endif
