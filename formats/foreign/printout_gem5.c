/* gem5's stats.txt, in the names of any version: `name value # remark`, in one or more dumps. */
#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "formats/foreign/place.h"
#include "formats/foreign/printout.h"
#include "formats/foreign/words.h"

#define BEGIN_DUMP "Begin Simulation Statistics"
#define END_DUMP "End Simulation Statistics"

enum { MAX_CORES = 4096 };

/* What a core has committed since the last reset, best first. simInsts runs on across resets. */
static const char *const committed_names[] = {
    "commitstats0.numinsts",          "committedinsts",    "committedinsts::total",
    "exec_context.thread_0.numinsts", "thread_0.numinsts", "commit.instscommitted",
    "commit.committedinsts",          "numinsts",          NULL};

/* Keeps the chosen dump, and returns the line on which it begins. */
static uint64_t read_dump(TextReader *text, uint64_t chosen, Printout *printout)
{
    uint64_t dumps = 0, first_line = 0;
    bool keeping = false;
    for (char *line; (line = text_next_line(text, NULL));) {
        if (strstr(line, BEGIN_DUMP)) {
            if (keeping)
                text_fail(text, "a dump begins inside another; were two files joined?");
            keeping = ++dumps == chosen || chosen == 0;
            if (keeping) {
                printout_clear(printout);
                first_line = text_line_number(text);
            }
        } else if (strstr(line, END_DUMP)) {
            keeping = false;
        } else if (keeping) {
            const char *name = word_cut(&line), *value = word_cut(&line);
            if (value)
                printout_add(printout, name, printout_value(value), text_line_number(text));
        }
    }
    if (keeping)
        text_fail(text, "the file ends inside a dump; did gem5 finish?");
    if (!first_line)
        text_fail(text, "the file ends after dump %" PRIu64 "; lower --dump", dumps);
    return first_line;
}

/* The name without `ending`, which the caller frees; NULL if it ends otherwise. */
static char *stem_before(const char *name, const char *ending)
{
    size_t length = strlen(name), cut = strlen(ending);
    return length > cut && strcmp(name + length - cut, ending) == 0 ? xstrndup(name, length - cut)
                                                                    : NULL;
}

static const Statistic *find_under(const Printout *printout, const char *owner,
                                   const char *const *names)
{
    const Statistic *found = NULL;
    for (; *names && !found; names++) {
        char *name = xasprintf("%s.%s", owner, *names);
        found = printout_find(printout, name);
        free(name);
    }
    return found;
}

/* A core that was switched out commits nothing. */
static Names active_cores(const Printout *printout)
{
    Names cores = {0};
    for (size_t i = 0, seen = 0; i < printout->count; i++) {
        char *core = stem_before(printout->items[i].name, ".numcycles");
        if (core && ++seen > MAX_CORES)
            fail(printout->file, "more than the limit of %d cores", MAX_CORES);
        const Statistic *committed = core ? find_under(printout, core, committed_names) : NULL;
        if (committed && committed->value != 0)
            names_add(&cores, core);
        free(core);
    }
    return cores;
}

static char *choose_core(const Printout *printout, const char *wanted, uint64_t line)
{
    Names cores = active_cores(printout);
    char *place = place_in(printout->file, line), *core = NULL;
    if (cores.count == 0)
        fail(place, "no core commits an instruction in this dump; choose another with --dump");
    for (size_t i = 0; i < cores.count && !core; i++)
        if (wanted ? strcasecmp(cores.items[i], wanted) == 0 : cores.count == 1)
            core = xstrdup(cores.items[i]);
    if (!core)
        fail(place, "the cores that ran are %s; name one with --core", names_join(&cores, ", "));
    names_free(&cores);
    free(place);
    return core;
}

static void adopt(Printout *printout, const char *table, const char *field, const char *owner,
                  const char *const *names)
{
    const Statistic *found = find_under(printout, owner, names);
    if (found)
        printout_add_standard(printout, table, field, found->value, found->line);
}

/* A cache is named by its path, less the system or board at its head. */
static void adopt_caches(Printout *printout)
{
    static const char *const endings[][2] = {{".overallaccesses::total", "accesses"},
                                             {".overall_accesses::total", "accesses"},
                                             {".overallmisses::total", "misses"},
                                             {".overall_misses::total", "misses"}};
    for (size_t i = 0, count = printout->count; i < count; i++) {
        for (size_t j = 0; j < COUNT_OF(endings); j++) {
            Statistic statistic = printout->items[i];
            char *cache = stem_before(statistic.name, endings[j][0]);
            const char *dot = cache ? strchr(cache, '.') : NULL;
            if (cache)
                printout_add_standard(printout, dot ? dot + 1 : cache, endings[j][1],
                                      statistic.value, statistic.line);
            free(cache);
        }
    }
}

/* The branches committed where gem5 counts them, or else the conditional ones predicted. */
static void adopt_branches(Printout *printout, const char *core)
{
    static const char *const names[][2] = {{"branchpred.committed_0::total"},
                                           {"branchpred.mispredicted_0::total"},
                                           {"branchpred.condpredicted"},
                                           {"branchpred.condincorrect"}};
    size_t first = find_under(printout, core, names[0]) ? 0 : 2;
    adopt(printout, "branch", "accesses", core, names[first]);
    adopt(printout, "branch", "misses", core, names[first + 1]);
}

static void read_gem5(TextReader *text, const PrintoutChoice *choice, Printout *printout)
{
    uint64_t line = read_dump(text, choice->dump, printout);
    char *core = choose_core(printout, choice->core, line);
    if (find_under(printout, core, (const char *const[]){"commitstats1.numinsts", NULL}))
        warn(printout->file, "%s runs several threads; counting the first one's instructions",
             core);
    adopt(printout, NULL, "instructions", core, committed_names);
    adopt(printout, NULL, "cycles", core, (const char *const[]){"numcycles", NULL});
    adopt_caches(printout);
    adopt_branches(printout, core);
    free(core);
}

const PrintoutFormat printout_gem5 = {"gem5", {BEGIN_DUMP}, true, read_gem5};
