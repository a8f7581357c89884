#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/options.h"
#include "common/base/output.h"
#include "tools/estimate/render.h"

enum { FORMAT_TEXT, FORMAT_JSON, FORMAT_CSV, FORMAT_HTML };
static const char *const FORMATS[] = {"text", "json", "csv", "html", NULL};
static void (*const RENDERERS[])(FILE *, const Suite *) = {render_text, render_json, render_csv,
                                                           render_html};
static const char *const TARGETS_OF[] = {"all", "cpi", "speedup", NULL};

typedef struct {
    Question question;
    Foreign foreign;
    Names files;
    const char *output, *page_path;
    int format;
    bool suite, next_size, quiet;
} Arguments;

static void parse_arguments(Arguments *arguments, int argc, char **argv)
{
    Question *question = &arguments->question;
    int target_of = TARGET_OF_ALL;
    const Option options[] = {
        {"format", 0, "FORMAT", "of the report (text)", .choice = &arguments->format,
         .choices = FORMATS},
        {"baseline", 0, "MACHINE", "that speedups are over (the first)",
         .text = &question->baseline},
        {"confidence", 0, "C", "of the intervals (95%)", .fraction = &question->confidence},
        {"target-error", 0, "E", "say how many points would bound the error by E",
         .fraction = &question->target_error},
        {"target-of", 0, "FIGURES", "that must meet the target (all)", .choice = &target_of,
         .choices = TARGETS_OF},
        {"next-size", 0, NULL, "print only the size of the next round; 0 if the target is met",
         .flag = &arguments->next_size},
        {"stat", 0, "NAME[/NAME]", "also weight this statistic, or this ratio of two",
         .list = &question->statistics},
        {"partial", 0, NULL, "leave out missing, repeated and short regions",
         .flag = &question->partial},
        {"suite", 0, NULL, "each FILE, or each NAME of NAME=FILE, is a workload",
         .flag = &arguments->suite},
        {"link", 0, "PATH", "link a suite's page to each workload's; % stands for its name",
         .text = &arguments->page_path},
        {"quiet", 0, NULL, "leave the report's warnings off standard error",
         .flag = &arguments->quiet},
        FOREIGN_OPTIONS(&arguments->foreign),
        option_output(&arguments->output),
        {0}};
    const Command command = {"estimate", "[OPTION]... [POINTS] [RESULTS]...",
                             "Estimate a whole run's CPI, miss rates and speedups from the results "
                             "of a sample, with error bounds.",
                             options};
    Operands operands = options_parse(&command, argc, argv);
    question->target_of = (TargetOf)target_of;
    for (size_t i = 0; i < operands.file_count; i++)
        names_add(&arguments->files, operands.files[i]);
    for (size_t i = 0; i < operands.program_count; i++)
        names_add(&arguments->files, operands.program[i]);
    if (arguments->files.count == 0)
        names_add(&arguments->files, "-");
    if (question->target_error == 0 && (arguments->next_size || target_of != TARGET_OF_ALL))
        fail_usage("--next-size and --target-of need --target-error");
    if (arguments->next_size && arguments->suite)
        fail_usage("--next-size is for one workload; leave --suite out");
    if (arguments->page_path && (!arguments->suite || arguments->format != FORMAT_HTML))
        fail_usage("--link needs --suite and --format html");
    if (arguments->page_path && !strchr(arguments->page_path, '%'))
        fail_usage("--link %s: put a %% where the workload's name goes", arguments->page_path);
    foreign_prepare(&arguments->foreign, arguments->suite);
}

static void write_next_size(FILE *out, const Suite *suite)
{
    const Target *target = &suite->reports->target;
    if (!target->met && target->points_needed == 0)
        fail(suite->workloads->origin, "this sample has no interval to hold against a target; draw "
                                       "one with simpoint-pick --method stratified");
    const Study *study = suite->reports->study;
    fprintf(out, "%" PRIu64 "\n",
            target->met || suite->reports->lacks_warmup
                ? 0
                : target_next_size(target, &study->population, &study->sample));
}

/* As on a terminal, or with 2>&1. */
static bool report_goes_to_stderr(const Arguments *arguments)
{
    struct stat out, error;
    return !arguments->next_size && (!arguments->output || strcmp(arguments->output, "-") == 0) &&
           fstat(STDOUT_FILENO, &out) == 0 && fstat(STDERR_FILENO, &error) == 0 &&
           out.st_dev == error.st_dev && out.st_ino == error.st_ino;
}

/* Whoever runs the tool must see its warnings even when the report goes to a file. */
static void repeat_warnings(const Suite *suite, const Arguments *arguments)
{
    for (const Report *report = suite->reports; report < suite->reports + suite->count; report++)
        for (size_t i = 0; i < report->note_count; i++)
            if (report->notes[i].is_warning && !report->notes[i].is_caveat)
                warn(arguments->suite ? report->name : NULL, "%s", report->notes[i].text);
}

int main(int argc, char **argv)
{
    Arguments arguments = {.question.confidence = 0.95};
    parse_arguments(&arguments, argc, argv);
    if (arguments.quiet || report_goes_to_stderr(&arguments))
        diag_mute_warnings();
    Suite suite = (arguments.suite ? suite_of_many : suite_of_one)(
        &arguments.files, &arguments.foreign, &arguments.question);
    suite.page_path = arguments.page_path;
    Output *output = output_open(arguments.output, OUTPUT_TEXT);
    if (arguments.next_size) {
        write_next_size(output_file(output), &suite);
    } else {
        repeat_warnings(&suite, &arguments);
        RENDERERS[arguments.format](output_file(output), &suite);
    }
    output_commit(output);
    suite_free(&suite);
    foreign_free(&arguments.foreign);
    names_free(&arguments.files);
    names_free(&arguments.question.statistics);
    return 0;
}
