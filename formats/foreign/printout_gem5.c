/* gem5's stats.txt, in the names of any version: `name value # remark`, in one or more dumps. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "formats/foreign/gem5_caches.h"
#include "formats/foreign/place.h"
#include "formats/foreign/printout.h"
#include "formats/foreign/words.h"

#define BEGIN_DUMP "Begin Simulation Statistics"
#define END_DUMP "End Simulation Statistics"

enum { MAX_CORES = 4096, DUMPS_NAMED = 6, EXIT_INSTRUCTIONS = 10000 };
static const double LENGTH_TOLERANCE = 0.01;
/* More than this after the dump that fits may be a region, cut short, after its warm-up. */
static const double TAIL_SHARE = 0.05;

/* What a core has committed since the last reset, best first. simInsts runs on across resets. */
static const char *const committed_names[] = {
    "commitstats0.numinsts",          "committedinsts",    "committedinsts::total",
    "exec_context.thread_0.numinsts", "thread_0.numinsts", "commit.instscommitted",
    "commit.committedinsts",          "numinsts",          NULL};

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

/* A core that was switched out commits nothing. `chosen` is the wanted core, or else the busiest.
 */
static Gem5Cores active_cores(const Printout *printout, const char *wanted)
{
    Gem5Cores cores = {.chosen = NAME_ABSENT};
    for (size_t i = 0, seen = 0; i < printout->count; i++) {
        char *core = printout_stem(printout->items[i].name, ".numcycles");
        if (core && ++seen > MAX_CORES)
            fail(printout->file, "more than the limit of %d cores", MAX_CORES);
        const Statistic *committed = core ? find_under(printout, core, committed_names) : NULL;
        if (committed && committed->value != 0) {
            size_t at = names_add(&cores.names, core);
            GROW(cores.instructions, cores.capacity, at + 1);
            cores.instructions[at] = committed->value;
            if (wanted ? strcasecmp(core, wanted) == 0
                       : at == 0 || committed->value > cores.instructions[cores.chosen])
                cores.chosen = at;
        }
        free(core);
    }
    return cores;
}

static void cores_free(Gem5Cores *cores)
{
    names_free(&cores->names);
    free(cores->instructions);
}

static double length_of(const Printout *dump, const char *core)
{
    Gem5Cores cores = active_cores(dump, core);
    double length = cores.chosen == NAME_ABSENT ? 0 : cores.instructions[cores.chosen];
    cores_free(&cores);
    return length;
}

static double value_in(const Printout *dump, const char *name, const char *older_name)
{
    const Statistic *found = printout_find(dump, name);
    found = found ? found : printout_find(dump, older_name);
    return found ? found->value : NAN;
}

/* NaN if the process ran instructions before its first dump began, as it does to fast-forward. */
static double restore_tick(const Printout *first, double length)
{
    if (!(value_in(first, "siminsts", "sim_insts") <= length * (1 + LENGTH_TOLERANCE) + 1))
        return NAN;
    return value_in(first, "finaltick", "final_tick") - value_in(first, "simticks", "sim_ticks");
}

/* Returns the line on which the next dump begins, or 0 at the end. */
static uint64_t read_dump(TextReader *text, Printout *dump)
{
    uint64_t first_line = 0;
    printout_clear(dump);
    for (char *line; (line = text_next_line(text, NULL));) {
        if (strstr(words_plain_spaces(line), BEGIN_DUMP)) {
            if (first_line)
                text_fail(text, "a dump begins inside another; were two files joined?");
            first_line = text_line_number(text);
        } else if (first_line && strstr(line, END_DUMP)) {
            return first_line;
        } else if (first_line) {
            const char *name = word_cut(&line), *value = word_cut(&line);
            if (value)
                printout_add(dump, name, printout_value(value), text_line_number(text));
        }
    }
    if (first_line)
        text_fail(text, "the file ends inside a dump; did gem5 finish?");
    return 0;
}

typedef struct {
    uint64_t count, fitting;
    uint64_t taken, line; /* the dump that is kept */
    double length, total; /* the instructions in that one, and in all */
    Names lengths;        /* of the first few, for messages */
} Dumps;

/* A warm-up comes before its region, so of those that fit the last is taken. */
static Dumps choose_dump(TextReader *text, const PrintoutChoice *choice, Printout *kept)
{
    Dumps dumps = {0};
    Printout dump = {.file = kept->file};
    for (uint64_t line; !(choice->dump && dumps.taken) && (line = read_dump(text, &dump));) {
        double length = length_of(&dump, choice->core), wanted = (double)choice->length;
        if (++dumps.count == 1)
            kept->restored_at = restore_tick(&dump, length);
        if (dumps.count <= DUMPS_NAMED + 1)
            names_add(&dumps.lengths, dumps.count > DUMPS_NAMED ? "..." : short_count(length).text);
        bool fits = wanted > 0 && fabs(length - wanted) <= LENGTH_TOLERANCE * wanted;
        dumps.fitting += fits;
        if (choice->dump ? dumps.count == choice->dump
                         : fits || (!dumps.fitting && (length != 0 || dumps.length == 0))) {
            Printout spare = *kept;
            *kept = dump;
            kept->restored_at = spare.restored_at;
            kept->warmup = dumps.total;
            dump = spare;
            dumps.taken = dumps.count;
            dumps.line = line;
            dumps.length = length;
        }
        dumps.total += length;
    }
    printout_free(&dump);
    if (!dumps.taken)
        text_fail(text, "the file ends after dump %" PRIu64 "; lower --dump", dumps.count);
    return dumps;
}

/* The texts leave the file out, so that the regions of one run share one warning. */
static void doubt_choice(const Dumps *dumps, const PrintoutChoice *choice, const Printout *kept)
{
    if (choice->dump || dumps->total == dumps->length || (choice->length && !dumps->fitting))
        return;
    char *lengths = names_join(&dumps->lengths, ", ");
    double after = dumps->total - kept->warmup - dumps->length;
    if (!choice->length && dumps->length < EXIT_INSTRUCTIONS &&
        dumps->length < LENGTH_TOLERANCE * kept->warmup)
        fail(kept->file,
             "has %" PRIu64 " dumps, of %s instructions, and the last may be only the program's "
             "exit; give the region's length with -i, or choose with --dump",
             dumps->count, lengths);
    if (!choice->length || dumps->fitting > 2 || after > TAIL_SHARE * dumps->length)
        warn(NULL,
             "gem5 wrote %" PRIu64 " dumps, of %s instructions, and dump %" PRIu64
             " is taken for the region; %schoose with --dump",
             dumps->count, lengths, dumps->taken,
             choice->length ? "if it is not, " : "give the region's length with -i, or ");
    free(lengths);
}

static Gem5Cores choose_core(const Printout *printout, const char *wanted, uint64_t line)
{
    Gem5Cores cores = active_cores(printout, wanted);
    if (cores.names.count == 0)
        fail(place_in(printout->file, line),
             "no core commits an instruction in this dump; choose another with --dump");
    if (wanted ? cores.chosen == NAME_ABSENT : cores.names.count > 1)
        fail(place_in(printout->file, line), "the cores that ran are %s; name one with --core",
             names_join(&cores.names, ", "));
    return cores;
}

static void adopt(Printout *printout, const char *table, const char *field, const char *owner,
                  const char *const *names)
{
    const Statistic *found = find_under(printout, owner, names);
    if (found)
        printout_add_standard(printout, table, field, found->value, found->line);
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
    Dumps dumps = choose_dump(text, choice, printout);
    Gem5Cores cores = choose_core(printout, choice->core, dumps.line);
    const char *core = cores.names.items[cores.chosen];
    doubt_choice(&dumps, choice, printout);
    if (find_under(printout, core, (const char *const[]){"commitstats1.numinsts", NULL}))
        warn(NULL,
             "gem5's %s runs several threads, and only the first one's instructions are "
             "counted; for the core's CPI, add up each thread's in a table",
             core);
    adopt(printout, NULL, "instructions", core, committed_names);
    adopt(printout, NULL, "cycles", core, (const char *const[]){"numcycles", NULL});
    gem5_adopt_caches(printout, &cores);
    adopt_branches(printout, core);
    cores_free(&cores);
    names_free(&dumps.lengths);
}

const PrintoutFormat printout_gem5 = {"gem5", {BEGIN_DUMP}, true, read_gem5};
