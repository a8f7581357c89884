/* Other tools' points and results. Wrong usage and bad files fail the tool. */
#ifndef PHASEKIT_ESTIMATE_FOREIGN_H
#define PHASEKIT_ESTIMATE_FOREIGN_H

#include "common/sampling/stats/results.h"
#include "formats/foreign/points_read.h"
#include "formats/foreign/printout.h"
#include "formats/kinds/study.h"

typedef struct {
    const char *simpoints, *weights, *match;
    Names machines;
    uint64_t interval_length;
    PrintoutChoice choice;
    PointListing listing; /* what `simpoints` and `weights` hold */
} Foreign;

/* clang-format off */
#define FOREIGN_OPTIONS(foreign)                                                                   \
    {"simpoints", 0, "FILE", "another tool's points, or a PinPoints CSV",                          \
     .text = &(foreign)->simpoints},                                                               \
    {"weights", 0, "FILE", "and their weights", .text = &(foreign)->weights},                      \
    {"interval", 'i', "N", "instructions that each region should have",                            \
     .count = &(foreign)->interval_length, .min = 1},                                              \
    {"match", 0, "HOW", "files of gem5, ChampSim or Sniper to points: time, listed, "              \
     "interval-in-name, cluster-in-name, rank-in-name, or intervals such as 7,2,40",               \
     .text = &(foreign)->match},                                                                   \
    {"machine", 0, "NAME", "of those files; given again, they are split evenly, in order",         \
     .list = &(foreign)->machines},                                                                \
    {"core", 0, "CORE", "to read from those files (the only one that ran)",                        \
     .text = &(foreign)->choice.core},                                                             \
    {"dump", 0, "N", "of gem5's statistics, from 1 (the one that fits)",                           \
     .count = &(foreign)->choice.dump, .min = 1}
/* clang-format on */

/* After the options are parsed. */
void foreign_prepare(Foreign *foreign, bool is_suite);
void foreign_free(Foreign *foreign);

/* Fills study->sample if the options name another tool's points. */
void foreign_sample(const Foreign *foreign, Study *study, bool have_study);
/* Adds the rows of every input, which it borrows. `study` is NULL if no points are known. */
void foreign_results(const Foreign *foreign, const Study *study, Input **inputs, size_t count,
                     const Names *wanted_columns, Results *results);

#endif
