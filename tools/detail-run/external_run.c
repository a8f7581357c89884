/* One region on one machine of another simulator, in a folder of the store:
 *   region, or region.champsimtrace.xz   what the simulator runs; removed once it has
 *   output, log                          the script's standard output and standard error
 *   notes                                what else it had to say
 *   done                                 the region's lengths, and a stamp of the files used */
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/child.h"
#include "common/base/options.h"
#include "common/base/output.h"
#include "common/base/rng.h"
#include "common/traced/champsim/writer.h"
#include "formats/foreign/words.h"
#include "tools/detail-run/external.h"
#include "tools/detail-run/store.h"

#define DONE_FORMAT "%" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 "\n"

/* Without --timeout: ten minutes, and a second for each thousand instructions. */
enum { LEAST_SECONDS = 600, SLOWEST_RATE = 1000 };
/* A simulator stops at the end of a cycle, and some do not count nops or system calls. */
enum { LENGTH_SLACK = 32 };
static const double LENGTH_TOLERANCE = 0.002;

typedef struct {
    char *output, *log, *notes, *done;
} Files;

static Files files_in(const char *folder)
{
    return (Files){xasprintf("%s/output", folder), xasprintf("%s/log", folder),
                   xasprintf("%s/notes", folder), xasprintf("%s/done", folder)};
}

static void files_free(Files *files)
{
    free(files->output);
    free(files->log);
    free(files->notes);
    free(files->done);
}

static char *folder_of(const ExternalRun *run)
{
    const Checkpoint *checkpoint = run->checkpoint;
    uint64_t key = mix64(run->machine->identity ^ store_hash(PHASEKIT_VERSION));
    key = mix64(mix64(mix64(key ^ run->warmup) ^ run->prelude_bytes) ^ checkpoint->region.length);
    for (size_t i = 0; i < checkpoint->frame_count; i++)
        key = frame_chain(key, &checkpoint->frames[i]);
    return xasprintf("%s/interval-%" PRIu64 "-%016" PRIx64, run->store, checkpoint->interval, key);
}

/* The texts of the notes of one kind. */
static Names read_notes(const char *path, const char *kind)
{
    Names texts = {0};
    if (access(path, F_OK) != 0)
        return texts;
    Input *input = input_open(path);
    TextReader *text = text_open(input);
    for (char *line; (line = text_next_line(text, NULL));) {
        const char *word = word_cut(&line);
        if (word && strcmp(word, "warning") != 0 && strcmp(word, "uses") != 0 &&
            strcmp(word, "simulator") != 0)
            text_fail(text, "a note begins with warning, uses or simulator, not '%.40s'", word);
        if (word && strcmp(word, kind) == 0)
            names_add(&texts, text_trim(line));
    }
    text_close(text);
    input_close(input);
    return texts;
}

static void repeat_warnings(const Files *files)
{
    Names texts = read_notes(files->notes, "warning");
    for (size_t i = 0; i < texts.count; i++)
        warn(NULL, "%s", texts.items[i]);
    names_free(&texts);
}

static uint64_t stamp_of_used(const Files *files)
{
    Names used = read_notes(files->notes, "uses");
    uint64_t stamp = store_stamp(files->output);
    for (size_t i = 0; i < used.count; i++)
        stamp = mix64(stamp) ^ store_stamp(used.items[i]);
    names_free(&used);
    return stamp;
}

static bool recall(const Files *files, ExportedRegion *region)
{
    char line[128] = "", *at = line;
    FILE *done = fopen(files->done, "re");
    if (!done)
        return false;
    bool whole = fgets(line, sizeof line, done) && strchr(line, '\n');
    fclose(done);
    uint64_t stamp, *fields[] = {&region->prelude, &region->warmup, &region->instructions,
                                 &region->added, &stamp};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        *fields[i] = strtoull(at, &at, 10);
    return whole && stamp == stamp_of_used(files);
}

/* Takes the text over. */
static void write_file(const char *path, char *text)
{
    Output *output = output_open(path, OUTPUT_TEXT);
    output_write(output, text, strlen(text));
    output_commit(output);
    free(text);
}

static ExportedRegion export_region(const ExternalRun *run, const char *path)
{
    const Checkpoint *checkpoint = run->checkpoint;
    Recency recency;
    bool has_order = run->prelude_bytes && checkpoint_recency(checkpoint, UINT64_MAX, &recency);
    ExportRequest request = {.path = path,
                             .region = checkpoint->region,
                             .recency = has_order ? &recency : NULL,
                             .prelude_bytes = run->prelude_bytes,
                             .warmup = run->warmup,
                             .engine = run->engine};
    ChunkReader state = checkpoint_state_open(checkpoint);
    ExportedRegion region;
    if (run->external->reads_traces) {
        Source *source = run->driver->restore(state, run->engine);
        region = champsim_export(source, &request, true);
        source->close(source);
    } else {
        region = run->driver->export_executable(state, &request);
    }
    checkpoint_state_close(state);
    if (has_order)
        recency_free(&recency);
    return region;
}

static _Noreturn void fail_region(const ExternalRun *run, const char *log, const char *complaint)
{
    fail(log,
         "%s %s on interval %" PRIu64 " of machine %s; read this log, and run the same command "
         "again once that is mended: finished regions are kept",
         run->external->name, complaint, run->checkpoint->interval, run->machine->name);
}

static ExportedRegion simulate(const ExternalRun *run, const char *folder, const Files *files)
{
    Names argv = {0};
    names_add(&argv, run->external->script);
    if (run->machine->argument) {
        names_add(&argv, run->machine->argument);
    } else {
        names_take(&argv, xasprintf("%s/machine.keys", folder));
        write_file(argv.items[1], xasprintf("%s\n", run->machine->keys));
    }
    char *input =
        xasprintf("%s/region%s", folder, run->external->reads_traces ? ".champsimtrace.xz" : "");
    ExportedRegion region = export_region(run, input);
    names_take(&argv, input);
    const uint64_t lengths[] = {region.prelude, region.warmup, region.instructions};
    uint64_t seconds = LEAST_SECONDS;
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        names_take(&argv, xasprintf("%" PRIu64, lengths[i]));
        seconds += lengths[i] / SLOWEST_RATE;
    }
    names_add(&argv, folder);
    Child child = {argv.items, files->output, files->log, run->timeout ? run->timeout : seconds};
    bool timed_out;
    char *complaint = child_run(&child, &timed_out);
    if (complaint)
        fail_region(run, files->log,
                    timed_out ? xasprintf("%s (--timeout allows more)", complaint) : complaint);
    names_free(&argv);
    return region;
}

static Printout read_output(const ExternalRun *run, const Files *files, ExportedRegion region)
{
    Input *input = input_open(files->output);
    const uint8_t *head;
    if (input_peek(input, 1, &head) == 0)
        fail_region(run, files->log, "printed no statistics");
    const PrintoutFormat *format = printout_recognise(input);
    PrintoutChoice choice = {.length = region.instructions};
    Printout printout = printout_read(format ? format : &printout_plain, input, &choice);
    input_close(input);
    printout.file = NULL;
    double measured = printout_find(&printout, "instructions")->value;
    double wanted = (double)region.instructions;
    if (fabs(measured - wanted) > LENGTH_SLACK + LENGTH_TOLERANCE * wanted)
        fail_region(run, files->log,
                    xasprintf("measured %.0f instructions instead of %.0f", measured, wanted));
    return printout;
}

static void finish(const char *folder, const Files *files, ExportedRegion region)
{
    write_file(files->done, xasprintf(DONE_FORMAT, region.prelude, region.warmup,
                                      region.instructions, region.added, stamp_of_used(files)));
    static const char *const inputs[] = {"region", "region.champsimtrace.xz"};
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        char *path = xasprintf("%s/%s", folder, inputs[i]);
        unlink(path);
        free(path);
    }
}

ExternalOutcome external_run(const ExternalRun *run)
{
    ExternalOutcome outcome = {.folder = folder_of(run)};
    int held = store_hold(outcome.folder);
    Files files = files_in(outcome.folder);
    outcome.reused = recall(&files, &outcome.region);
    if (!outcome.reused) {
        store_empty(outcome.folder);
        outcome.region = simulate(run, outcome.folder, &files);
    }
    outcome.printout = read_output(run, &files, outcome.region);
    if (!outcome.reused)
        finish(outcome.folder, &files, outcome.region);
    repeat_warnings(&files);
    Names told = read_notes(files.notes, "simulator");
    outcome.simulator = xstrdup(told.count ? told.items[0] : run->external->name);
    names_free(&told);
    files_free(&files);
    close(held);
    return outcome;
}

void external_outcome_free(ExternalOutcome *outcome)
{
    printout_free(&outcome->printout);
    free(outcome->folder);
    free(outcome->simulator);
}

void external_probe(const External *external, const char *store)
{
    char *folder = xasprintf("%s/probe-XXXXXX", store);
    if (!mkdtemp(folder))
        fail_errno(store, "cannot make a folder here");
    Files files = files_in(folder);
    char *argv[] = {external->script, "--probe", folder, NULL};
    bool timed_out;
    char *complaint = child_run(&(Child){argv, files.output, files.log, LEAST_SECONDS}, &timed_out);
    if (complaint) {
        warn(NULL, "%s could not be checked for known faults: it %s on a small test",
             external->name, complaint);
        inform("that test's log is %s", files.log);
    } else {
        repeat_warnings(&files);
        store_remove(folder);
    }
    free(complaint);
    files_free(&files);
    free(folder);
}
