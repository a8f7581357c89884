/* Sniper's sim.out: a label, then a column for each core. A row without values heads those below
 * it, so that `num misses` under `D-TLB` is the statistic d-tlb.num_misses. */
#include <string.h>

#include "common/base/alloc.h"
#include "formats/foreign/printout.h"

#define FIRST_CORE "| Core 0"

/* Cuts the line at its bars. Returns the core's cell, or NULL if there is none. */
static const char *core_cell(char *line, uint64_t core)
{
    strsep(&line, "|");
    for (; line && core; core--)
        strsep(&line, "|");
    return line ? text_trim(strsep(&line, "|")) : NULL;
}

static void skip_header(TextReader *text, const PrintoutChoice *choice, uint64_t core)
{
    for (const char *line; (line = text_next_line(text, NULL));) {
        size_t cores = 0;
        for (const char *at = line; (at = strstr(at, "| Core ")); at++)
            cores++;
        if (cores && (choice->core ? core >= cores : cores > 1))
            text_fail(text, "the cores that ran are 0 to %zu; choose one with --core", cores - 1);
        if (cores)
            return;
    }
}

static void add_row(Printout *printout, const char *heading, const char *label, double value,
                    uint64_t line)
{
    static const char *const counts[][2] = {{"num accesses", "accesses"},
                                            {"num cache accesses", "accesses"},
                                            {"num misses", "misses"},
                                            {"num cache misses", "misses"}};
    if (!heading && (!strcasecmp(label, "instructions") || !strcasecmp(label, "cycles"))) {
        printout_add_standard(printout, NULL, label, value, line);
        return;
    }
    char *name = heading ? xasprintf("%s.%s", heading, label) : xstrdup(label);
    printout_add(printout, name, value, line);
    free(name);
    for (size_t i = 0; heading && i < COUNT_OF(counts); i++) {
        size_t skip = strncmp(heading, "Cache ", strlen("Cache ")) == 0 ? strlen("Cache ") : 0;
        if (strcmp(label, counts[i][0]) == 0)
            printout_add_standard(printout, heading + skip, counts[i][1], value, line);
    }
}

static void adopt_branches(Printout *printout)
{
    const Statistic *right = printout_find(printout, "branch_predictor_stats.num_correct");
    const Statistic *wrong = printout_find(printout, "branch_predictor_stats.num_incorrect");
    if (!right || !wrong)
        return;
    Statistic misses = *wrong;
    printout_add_standard(printout, "branch", "accesses", right->value + misses.value, right->line);
    printout_add_standard(printout, "branch", "misses", misses.value, misses.line);
}

static void read_sniper(TextReader *text, const PrintoutChoice *choice, Printout *printout)
{
    uint64_t core = printout_core_number(choice, printout);
    skip_header(text, choice, core);
    char *heading = NULL;
    for (char *line; (line = text_next_line(text, NULL));) {
        if (strstr(line, FIRST_CORE))
            text_fail(text, "a second table begins; give each run a file of its own");
        const char *cell = core_cell(line, core), *label = text_trim(line);
        if (cell && *cell) {
            add_row(printout, heading, label, printout_value(cell), text_line_number(text));
        } else if (*label) {
            free(heading);
            heading = xstrdup(label);
        }
    }
    /* More always follows the cycles; without it, they may have lost digits. */
    if (!heading)
        text_fail(text, "the file ends after its first rows; is it cut short?");
    free(heading);
    adopt_branches(printout);
}

const PrintoutFormat printout_sniper = {"Sniper", {FIRST_CORE}, false, read_sniper};
