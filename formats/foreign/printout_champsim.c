/* ChampSim's output, old and new. Lines such as `L1D TOTAL ACCESS: 5 HIT: 4` give the statistics
 * l1d.total.access and l1d.total.hit, as do `Core_0_L1D_total_hit 4` and its like in Pythia and
 * Hermes. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "formats/foreign/place.h"
#include "formats/foreign/printout.h"
#include "formats/foreign/words.h"

/* Lines before this one look alike, but include the warm-up or what ran after the region. */
#define REGION_HEADING "Region of Interest Statistics"
#define FORK_HEADING "[ROI Statistics]"

/* ChampSim prints its IPC to four figures. */
static const double IPC_TOLERANCE = 0.002;

enum { LONGEST_LINE = 4096 };

typedef struct {
    TextReader *text;
    Printout *printout;
    uint64_t wanted_core, section, cores;
    bool names_cores; /* the new format: cpu0_L1D, or cpu0->LLC */
    char *subject;    /* what the keys of a line belong to */
} Parser;

/* Steps over `before`, a core's number and `after`, if the line begins so. */
static bool skip_core(char **line, const char *before, const char *after, uint64_t *core)
{
    size_t length = strlen(before);
    if (strncmp(*line, before, length) != 0 || !strspn(*line + length, "0123456789"))
        return false;
    char *end;
    uint64_t number = strtoull(*line + length, &end, 10);
    if (strncmp(end, after, strlen(after)) != 0)
        return false;
    *core = number;
    *line = end + strlen(after);
    return true;
}

/* Strips what names the line's core, and returns whether it is the wanted one. */
static bool is_wanted(Parser *parser, char **line)
{
    uint64_t core = parser->section;
    if (skip_core(line, "CPU ", " ", &core)) {
        parser->section = core;
        parser->cores = max_u64(parser->cores, core + 1);
        return core == parser->wanted_core;
    }
    uint64_t owner;
    bool named = skip_core(line, "cpu", "->", &core);
    named |= skip_core(line, "cpu", "_", named ? &owner : &core);
    parser->names_cores |= named;
    /* Where some lines name their core, those that do not are shared by all. */
    return core == parser->wanted_core && (named || !parser->names_cores || parser->cores == 1);
}

static void add_value(Parser *parser, const char *key, double value)
{
    static const char *const counts[][2] = {
        {"ACCESS", "accesses"}, {"MISS", "misses"}, {"MSHR_MERGE", "mshr_merges"}};
    uint64_t line = text_line_number(parser->text);
    const char *subject = parser->subject, *dot = strchr(subject, '.');
    char *name = xasprintf("%s%s%s", subject, *subject ? "." : "", key);
    printout_add(parser->printout, name, value, line);
    free(name);
    if (strcmp(subject, "cumulative") == 0 &&
        (strcmp(key, "instructions") == 0 || strcmp(key, "cycles") == 0))
        printout_add_standard(parser->printout, NULL, key, value, line);
    for (size_t i = 0; dot && strcasecmp(dot, ".TOTAL") == 0 && i < COUNT_OF(counts); i++) {
        if (strcasecmp(key, counts[i][0]) == 0) {
            char *cache = xstrndup(subject, (size_t)(dot - subject));
            printout_add_standard(parser->printout, cache, counts[i][1], value, line);
            free(cache);
        }
    }
}

/* The words before the first key are the subject. An indented key alone keeps the last one. */
static void read_values(Parser *parser, char *line, bool indented)
{
    Names label = {0};
    bool first = true;
    for (char *word; (word = word_cut(&line));) {
        char *colon = word + strlen(word) - 1;
        if (*colon != ':') {
            names_add(&label, word);
            continue;
        }
        *colon = 0;
        if (first && (label.count || !indented)) {
            free(parser->subject);
            parser->subject = names_join(&label, ".");
            names_free(&label);
        }
        names_add(&label, word);
        char *key = names_join(&label, "_");
        const char *value = word_cut(&line);
        add_value(parser, key, printout_value(value ? value : ""));
        free(key);
        names_free(&label);
        first = false;
    }
    names_free(&label);
}

/* Core_0_cycles 5, or Core_0_L1D_total_miss 4. */
static void read_fork_line(Parser *parser, char *line)
{
    uint64_t core;
    if (!skip_core(&line, "Core_", "_", &core))
        return;
    parser->cores = max_u64(parser->cores, core + 1);
    char *key = word_cut(&line), *value = word_cut(&line);
    if (core != parser->wanted_core || !value)
        return;
    char *rest = strchr(key, '_');
    if (rest && strncmp(rest, "_total_", strlen("_total_")) == 0)
        rest += strlen("_total");
    if (rest)
        *rest++ = 0;
    bool of_core = !rest || strcmp(key, "total") == 0;
    free(parser->subject);
    parser->subject = xstrdup(of_core ? "cumulative" : key);
    char *total = strstr(parser->subject, "_total");
    if (total)
        *total = '.';
    add_value(parser, rest ? rest : key, printout_value(value));
}

static bool is_heading(const char *line)
{
    return strstr(line, REGION_HEADING) || strstr(line, FORK_HEADING);
}

static void skip_to_region(TextReader *text, Printout *printout)
{
    static const char *const warmups[] = {"Warmup Instructions: ", "warmup_instructions "};
    bool warned = false;
    for (const char *line; (line = text_next_line(text, NULL));) {
        if (is_heading(line))
            return;
        for (size_t i = 0; i < COUNT_OF(warmups); i++)
            if (strncmp(line, warmups[i], strlen(warmups[i])) == 0)
                printout->warmup = strtod(line + strlen(warmups[i]), NULL);
        if (!warned && strstr(line, "Reached end of trace")) {
            char *place = place_in(printout->file, text_line_number(text));
            warn(place, "ChampSim reached the end of its trace and wrapped around, so it may have "
                        "measured the start again; ask it for fewer instructions");
            free(place);
            warned = true;
        }
    }
    text_fail(text, "the file ends before '" REGION_HEADING "'; did ChampSim finish?");
}

static void derive(Printout *printout)
{
    const Statistic *instructions = printout_find(printout, "instructions");
    const Statistic *cycles = printout_find(printout, "cycles");
    const Statistic *ipc = printout_find(printout, "cumulative.ipc");
    const Statistic *mpki = printout_find(printout, "branch.prediction.mpki");
    mpki = mpki ? mpki : printout_find(printout, "branch.mpki");
    if (!instructions || !cycles)
        return;
    if (!ipc)
        fail(place_in(printout->file, cycles->line),
             "no IPC follows the cycles; is the file cut short?");
    if (fabs(instructions->value / cycles->value / ipc->value - 1) > IPC_TOLERANCE)
        fail(place_in(printout->file, ipc->line),
             "the instructions and cycles do not give the IPC beside them; is the file cut short?");
    if (mpki)
        printout_add_standard(printout, "branch", "misses",
                              round(mpki->value * instructions->value / 1000), mpki->line);
}

static void read_champsim(TextReader *text, const PrintoutChoice *choice, Printout *printout)
{
    Parser parser = {text, printout, printout_core_number(choice, printout),
                     .subject = xstrdup("")};
    skip_to_region(text, printout);
    size_t length;
    for (char *line; (line = text_next_line(text, &length));) {
        if (is_heading(line))
            text_fail(text, "a second region of interest; give each run a file of its own");
        bool indented = *line == ' ';
        line = text_trim(line);
        if (strncmp(line, "Core_", strlen("Core_")) == 0)
            read_fork_line(&parser, line);
        else if (length <= LONGEST_LINE && is_wanted(&parser, &line))
            read_values(&parser, line, indented);
    }
    free(parser.subject);
    if (parser.cores)
        printout_check_core(printout, choice, parser.cores);
    derive(printout);
}

const PrintoutFormat printout_champsim = {
    "ChampSim",
    {"*** ChampSim", "ChampSim Multicore", "Heartbeat CPU ", REGION_HEADING, FORK_HEADING},
    false,
    read_champsim};
