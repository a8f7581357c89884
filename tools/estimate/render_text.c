#include "common/base/alloc.h"
#include "tools/estimate/escape.h"
#include "tools/estimate/method.h"
#include "tools/estimate/render.h"
#include "tools/estimate/summary.h"

/* `name` is the workload's, or NULL where it goes without saying. */
static void put_line(FILE *out, const char *kind, const char *name, const char *text)
{
    fputs(kind, out);
    if (name) {
        put_plain(out, name);
        fputs(": ", out);
    }
    put_plain(out, text);
    fputc('\n', out);
}

static void put_warnings(FILE *out, const Report *report, const char *name)
{
    for (size_t i = 0, shown = 0; i < report->note_count; i++)
        if (report->notes[i].is_warning)
            put_line(out, shown++ ? "Warning: " : "\nWarning: ", name, report->notes[i].text);
}

/* Frees the sentence, which may be NULL. */
static void put_sentence(FILE *out, const char *name, char *sentence)
{
    if (sentence)
        put_line(out, "", name, sentence);
    free(sentence);
}

static void put_remarks(FILE *out, const Report *report, const char *name)
{
    fputc('\n', out);
    for (size_t m = 0; m < report->machine_count; m++)
        put_sentence(out, name, summary_of_timing(report, m));
    put_sentence(out, name, summary_of_target(report));
    for (size_t i = 0; i < report->note_count; i++)
        if (!report->notes[i].is_warning)
            put_line(out, "Note: ", name, report->notes[i].text);
}

static void put_report(FILE *out, const Report *report)
{
    Grid (*const grids[])(const Report *) = {grid_of_cpis,    grid_of_speedups, grid_of_ranking,
                                             grid_of_figures, grid_of_tables,   grid_of_stacks};
    put_sentence(out, report->name, summary_of_sample(report));
    put_warnings(out, report, NULL);
    for (size_t i = 0; i < COUNT_OF(grids); i++) {
        Grid grid = grids[i](report);
        grid_write_text(out, &grid);
    }
    put_remarks(out, report, NULL);
}

static void put_suite(FILE *out, const Suite *suite)
{
    for (size_t w = 0; w < suite->count; w++)
        put_sentence(out, suite->reports[w].name, summary_of_sample(&suite->reports[w]));
    for (size_t w = 0; w < suite->count; w++)
        put_warnings(out, &suite->reports[w], suite->reports[w].name);
    Grid grid = grid_of_suite(suite);
    grid_write_text(out, &grid);
    for (size_t w = 0; w < suite->count; w++)
        put_remarks(out, &suite->reports[w], suite->reports[w].name);
}

void render_text(FILE *out, const Suite *suite)
{
    if (suite->mean_speedups)
        put_suite(out, suite);
    else
        put_report(out, suite->reports);
    fputc('\n', out);
    put_sentence(out, "Method", method_paragraph(suite));
}
