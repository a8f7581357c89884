/* Points and weights in other tools' files. */
#ifndef PHASEKIT_SIMPOINT_PICK_EXCHANGE_H
#define PHASEKIT_SIMPOINT_PICK_EXCHANGE_H

#include "formats/kinds/study.h"

typedef struct {
    const char *simpoints, *weights;
} Exchange;

#define EXCHANGE_OPTIONS(exchange)                                                                 \
    {"simpoints", 0, "FILE", "also write the points here", .text = &(exchange)->simpoints},        \
    {                                                                                              \
        "weights", 0, "FILE", "also write their weights here", .text = &(exchange)->weights        \
    }

/* Whether the sample is another tool's, which needs no clusterings. */
bool exchange_imports(const Exchange *exchange);
/* Fills study->sample. */
void exchange_import(const Exchange *exchange, Study *study);
/* Whether any file is to be written. */
bool exchange_exports(const Exchange *exchange);
void exchange_export(const Exchange *exchange, const Study *study);

#endif
