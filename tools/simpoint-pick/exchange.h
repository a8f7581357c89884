/* Points and weights in other tools' files. Wrong usage and bad files fail the tool. */
#ifndef PHASEKIT_SIMPOINT_PICK_EXCHANGE_H
#define PHASEKIT_SIMPOINT_PICK_EXCHANGE_H

#include "formats/kinds/study.h"

typedef struct {
    const char *simpoints, *weights, *regions, *pinpoints; /* to write */
    const char *import_simpoints, *import_weights;
    uint64_t warmup;
    bool warmup_given;
} Exchange;

/* clang-format off */
#define EXCHANGE_OPTIONS(exchange)                                                                 \
    {"simpoints", 0, "FILE", "also write the points, as SimPoint does",                            \
     .text = &(exchange)->simpoints},                                                              \
    {"weights", 0, "FILE", "also write their weights", .text = &(exchange)->weights},              \
    {"regions", 0, "FILE", "also write a table of starts, lengths and warm-ups",                   \
     .text = &(exchange)->regions},                                                                \
    {"warmup", 0, "N", "instructions of warm-up in that table (1M)",                               \
     .count = &(exchange)->warmup, .given = &(exchange)->warmup_given},                            \
    {"pinpoints", 0, "FILE", "also write a PinPoints region CSV", .text = &(exchange)->pinpoints}, \
    {"import-simpoints", 0, "FILE", "choose nothing, and take another tool's points",              \
     .text = &(exchange)->import_simpoints},                                                       \
    {"import-weights", 0, "FILE", "and their weights", .text = &(exchange)->import_weights}
/* clang-format on */

/* Before any input is read. */
void exchange_check(const Exchange *exchange);
/* Whether the sample is another tool's, which needs no clusterings. */
bool exchange_imports(const Exchange *exchange);
/* Fills study->sample. */
void exchange_import(const Exchange *exchange, Study *study);
/* Whether any file is to be written. */
bool exchange_exports(const Exchange *exchange);
void exchange_export(const Exchange *exchange, const Study *study);

#endif
