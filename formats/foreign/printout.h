/* What another simulator says of one region: gem5's stats.txt, ChampSim's output or Sniper's
 * sim.out.
 *
 * A Printout owns its statistics, and borrows the Input's name. Names are in lower case. Beside the
 * simulator's own are those of common/sampling/stats/results.h. A file that is cut short, or leaves
 * open which core is meant, fails the tool. */
#ifndef PHASEKIT_FOREIGN_PRINTOUT_H
#define PHASEKIT_FOREIGN_PRINTOUT_H

#include "common/base/names.h"
#include "common/base/text.h"

typedef struct {
    const char *core; /* its number, or in gem5 its name; NULL if only one has run */
    uint64_t dump;    /* of gem5, from 1; 0 for the one that fits */
    uint64_t length;  /* of the region, in instructions; 0 if it is not known */
} PrintoutChoice;

typedef struct {
    char *name;
    double value; /* may be NaN */
    uint64_t line;
    bool standard; /* named as results.h says, not as the simulator does */
} Statistic;

typedef struct {
    const char *file;
    Statistic *items;
    size_t count, capacity;
    double warmup;      /* the instructions simulated before the region; NaN if it does not say */
    double restored_at; /* the tick of gem5's checkpoint; NaN likewise */
} Printout;

typedef struct {
    const char *name;
    const char *signs[6]; /* any one of them, near the start, tells the format */
    bool omits_zeros;
    void (*read)(TextReader *text, const PrintoutChoice *choice, Printout *printout);
} PrintoutFormat;

extern const PrintoutFormat printout_champsim_json;

extern const PrintoutFormat printout_gem5, printout_champsim, printout_sniper;
/* Lines of `name value`, which nothing tells by content. */
extern const PrintoutFormat printout_plain;

/* By content, consuming nothing. NULL if it is none of them. */
const PrintoutFormat *printout_recognise(Input *input);
/* The result has `instructions` and `cycles`, both above 0. */
Printout printout_read(const PrintoutFormat *format, Input *input, const PrintoutChoice *choice);
void printout_free(Printout *printout);

/* The first of that name, in any case, or NULL. It moves when another is added. */
const Statistic *printout_find(const Printout *printout, const char *name);

/* For the readers. A standard name is `table`.`field`, or `field` alone if `table` is NULL. */
void printout_add(Printout *printout, const char *name, double value, uint64_t line);
void printout_add_standard(Printout *printout, const char *table, const char *field, double value,
                           uint64_t line);
void printout_clear(Printout *printout);
/* A number, perhaps with % after it; NaN for anything else. */
double printout_value(const char *word);
/* The name without `ending`, which the caller frees; NULL if it ends otherwise. */
char *printout_stem(const char *name, const char *ending);
/* Fails the tool unless the choice is of one among so many numbered cores. */
void printout_check_core(const Printout *printout, const PrintoutChoice *choice, uint64_t cores);
/* The chosen core of a simulator that numbers them; 0 if none is chosen. */
uint64_t printout_core_number(const PrintoutChoice *choice, const Printout *printout);

#endif
