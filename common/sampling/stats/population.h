/* The intervals of a run, from which samples are drawn. A Population starts zeroed but for its
 * interval length, and owns `starts`. */
#ifndef PHASEKIT_STATS_POPULATION_H
#define PHASEKIT_STATS_POPULATION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define POPULATION_MAX_INSTRUCTIONS (UINT64_C(1) << 60)

typedef struct {
    uint64_t interval_length; /* as asked for; another tool's profile may stray from it */
    uint64_t intervals, instructions;
    /* NULL while every interval but the last is exactly interval_length long. */
    uint64_t *starts;
    size_t starts_capacity;
    uint64_t run_id;  /* a hash of the profiled run; 0 where there was no profile */
    uint64_t threads; /* that the program had; 0 if not known */
} Population;

/* Fails the tool beyond POPULATION_MAX_INSTRUCTIONS. */
void population_append(Population *population, uint64_t instructions);
/* The interval's first instruction. One past the last interval gives the total. */
uint64_t population_start(const Population *population, uint64_t interval);
/* Instructions in `span` intervals from `interval` on. */
uint64_t population_length(const Population *population, uint64_t interval, uint64_t span);
/* The same intervals, of the same run as far as both can tell. */
bool population_matches(const Population *a, const Population *b);
void population_free(Population *population);

#endif
