#include "common/base/alloc.h"
#include "tools/estimate/escape.h"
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

static void put_remarks(FILE *out, const Report *report, const char *name)
{
    char *target = summary_of_target(report);
    if (target || report->note_count)
        fputc('\n', out);
    if (target)
        put_line(out, "", name, target);
    free(target);
    for (size_t i = 0; i < report->note_count; i++)
        put_line(out, report->notes[i].is_warning ? "Warning: " : "Note: ", name,
                 report->notes[i].text);
}

static void put_heading(FILE *out, const Report *report)
{
    char *sample = summary_of_sample(report);
    put_line(out, "", report->name, sample);
    free(sample);
}

static void put_report(FILE *out, const Report *report)
{
    Grid (*const grids[])(const Report *) = {grid_of_cpis,    grid_of_speedups, grid_of_ranking,
                                             grid_of_figures, grid_of_tables,   grid_of_stacks};
    put_heading(out, report);
    for (size_t i = 0; i < COUNT_OF(grids); i++) {
        Grid grid = grids[i](report);
        grid_write_text(out, &grid);
    }
    put_remarks(out, report, NULL);
}

void render_text(FILE *out, const Suite *suite)
{
    if (!suite->mean_speedups) {
        put_report(out, suite->reports);
        return;
    }
    for (size_t w = 0; w < suite->count; w++)
        put_heading(out, &suite->reports[w]);
    Grid grid = grid_of_suite(suite);
    grid_write_text(out, &grid);
    for (size_t w = 0; w < suite->count; w++)
        put_remarks(out, &suite->reports[w], suite->reports[w].name);
}
