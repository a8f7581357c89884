/* One page that needs nothing else: no script, font or image is fetched. */
#include <string.h>

#include "common/base/alloc.h"
#include "tools/estimate/charts.h"
#include "tools/estimate/escape.h"
#include "tools/estimate/method.h"
#include "tools/estimate/render.h"
#include "tools/estimate/suite_charts.h"
#include "tools/estimate/summary.h"

enum { FEW_MACHINES = 3 };

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<style>\n"
    "body{font:15px/1.5 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:920px;"
    "margin:2em auto;padding:0 1em;overflow-wrap:anywhere}\n"
    "h1{font-size:1.5em;margin:0}h2{font-size:1.15em;margin:1.8em 0 .2em}\n"
    "p{margin:.3em 0}.about{color:#566072}.answer{font-size:1.25em;margin:.6em 0}\n"
    ".note,.warning{padding:.5em .8em;margin:.6em 0;border-left:4px solid #8a94a6;"
    "background:#f3f5f8}.warning{border-color:#c2410c;background:#fff4ec}\n"
    ".wide{overflow-x:auto}table{border-collapse:collapse;margin:.8em 0}\n"
    "th,td{padding:.2em .7em;text-align:left;border-bottom:1px solid "
    "#e1e5eb;overflow-wrap:normal}\n"
    ".number{text-align:right;font-variant-numeric:tabular-nums}td.number{white-space:nowrap}\n"
    ".figures{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(340px,100%),1fr));"
    "gap:0 2.5em}figure{margin:0;max-width:480px}figure .about{font-size:13px;margin-bottom:.8em}\n"
    "svg{width:100%;height:auto;display:block}a{color:#0b4a86}nav a{margin-right:1em}\n"
    "figure a{white-space:nowrap}\n"
    "summary{cursor:pointer;margin:.8em 0;font-weight:600}\n"
    "</style>\n";

static void put_element(FILE *out, const char *tag, const char *class, const char *text)
{
    fprintf(out, "<%s", tag);
    if (class)
        fprintf(out, " class=\"%s\"", class);
    fputc('>', out);
    put_html(out, text);
    fprintf(out, "</%s>\n", tag);
}

static void put_grid(FILE *out, Grid grid)
{
    grid_write_html(out, &grid);
}

static void put_answer(FILE *out, const Report *report, size_t machine, const char *figure,
                       Estimate estimate)
{
    fputs("<p class=\"answer\">", out);
    put_html(out, report->machines[machine].name);
    fputs(": ", out);
    put_html(out, figure);
    fprintf(out, " <b>%.4f</b>", estimate.value);
    if (!estimate_has_interval(estimate))
        fputs(", with no error bound", out);
    else if (estimate.low < estimate.high)
        fprintf(out, " within <b>%.2f%%</b> at %g%% confidence", 100 * estimate_bound(estimate),
                100 * report->confidence);
    fputs("</p>\n", out);
}

static Estimate speedup_at(const Report *report, const Estimate *means, size_t i)
{
    return means ? means[i] : report->speedups[i].estimate;
}

/* Whether the sample shows that no machine has a higher speedup. A suite's means are not paired
 * with each other, so there the intervals must lie apart. */
static bool clearly_highest(const Report *report, const Estimate *means, size_t best)
{
    Estimate lead = speedup_at(report, means, best);
    if (!estimate_has_interval(lead) || lead.low <= 1)
        return false;
    for (size_t i = 0; means && i < report->speedup_count; i++)
        if (i != best && !(means[i].high < lead.low))
            return false;
    return means || report->machines[report->speedups[best].machine].unresolved.count == 0;
}

/* The best of the speedups. `means`, unless NULL, stand in for the report's own. */
static void put_best_speedup(FILE *out, const Report *report, const Estimate *means)
{
    if (report->speedup_count == 0)
        return;
    size_t best = 0;
    for (size_t i = 1; i < report->speedup_count; i++)
        if (speedup_at(report, means, i).value > speedup_at(report, means, best).value)
            best = i;
    Estimate speedup = speedup_at(report, means, best);
    size_t machine = report->speedups[best].machine;
    const char *baseline = report->machines[report->baseline].name;
    const char *mean = means ? "geometric-mean " : "";
    char *text;
    if (estimate_has_interval(speedup) && !speedup_resolved(speedup)) {
        text = xasprintf("No difference is shown between %s and %s: the %sspeedup is unresolved, "
                         "from %.4f to %.4f at %g%% confidence",
                         report->machines[machine].name, baseline, mean, speedup.low, speedup.high,
                         100 * report->confidence);
        put_element(out, "p", "answer", text);
    } else {
        bool wins = report->speedup_count > 1 && clearly_highest(report, means, best);
        text = xasprintf("%s%sspeedup over %s", wins ? "the highest " : "", mean, baseline);
        put_answer(out, report, machine, text, speedup);
    }
    free(text);
}

/* Frees the sentence, which may be NULL. `name` is NULL where it goes without saying. */
static void put_sentence(FILE *out, const char *class, const char *name, char *sentence)
{
    if (!sentence)
        return;
    char *text = xasprintf("%s%s%s", name ? name : "", name ? ": " : "", sentence);
    put_element(out, "p", class, text);
    free(text);
    free(sentence);
}

static void put_notes(FILE *out, const Report *report, bool warnings, const char *name)
{
    for (size_t i = 0; i < report->note_count; i++)
        if (report->notes[i].is_warning == warnings)
            put_sentence(out, warnings ? "warning" : "note", name,
                         xasprintf("%s.", report->notes[i].text));
}

static void put_report(FILE *out, const Report *report)
{
    put_sentence(out, "about", NULL, summary_of_sample(report));
    for (size_t m = 0; m < report->machine_count; m++)
        put_sentence(out, "about", NULL, summary_of_timing(report, m));
    for (size_t m = 0; m < report->machine_count; m++)
        if (m == report->baseline || report->machine_count <= FEW_MACHINES)
            put_answer(out, report, m, "CPI", report->machines[m].cpi);
    put_best_speedup(out, report, NULL);
    put_sentence(out, "note", NULL, summary_of_target(report));
    put_notes(out, report, false, "Note");
    put_grid(out, grid_of_cpis(report));
    put_grid(out, grid_of_figures(report));
    fputs("<div class=\"figures\">\n", out);
    chart_timeline(out, report);
    chart_scores(out, report);
    chart_clusters(out, report);
    chart_stacks(out, report);
    chart_speedups(out, report);
    chart_cpi_sweeps(out, report);
    fputs("</div>\n", out);
    put_grid(out, grid_of_speedups(report));
    put_grid(out, grid_of_ranking(report));
    if (report->machines->table_count || report->machines->stack.count) {
        fprintf(out, "<details%s><summary>Miss rates and CPI stacks in figures</summary>\n",
                report->machine_count <= FEW_MACHINES ? " open" : "");
        put_grid(out, grid_of_tables(report));
        put_grid(out, grid_of_stacks(report));
        fputs("</details>\n", out);
    }
}

static void put_links(FILE *out, const Suite *suite)
{
    fputs("<nav>Each workload:\n", out);
    for (size_t w = 0; w < suite->count; w++) {
        const char *name = suite->reports[w].name, *path = suite->page_path;
        fputs("<a href=\"", out);
        if (path) {
            size_t stem = strcspn(path, "%");
            char *own = xasprintf("%.*s%s%s", (int)stem, path, name, path + stem + 1);
            put_in_address(out, own);
            free(own);
        } else {
            fprintf(out, "#workload-%zu", w + 1);
        }
        fputs("\">", out);
        put_html(out, name);
        fputs("</a>\n", out);
    }
    fputs("</nav>\n", out);
}

static void put_suite(FILE *out, const Suite *suite)
{
    put_best_speedup(out, suite->reports, suite->mean_speedups);
    put_links(out, suite);
    for (const Report *report = suite->reports; report < suite->reports + suite->count; report++)
        if (!report->target.met)
            put_sentence(out, "note", report->name, summary_of_target(report));
    fputs("<div class=\"figures\">\n", out);
    chart_suite_sweeps(out, suite);
    chart_suite_speedups(out, suite);
    chart_suite_stacks(out, suite);
    fputs("</div>\n", out);
    put_grid(out, grid_of_suite(suite));
    for (size_t w = 0; !suite->page_path && w < suite->count; w++) {
        fputs("<details>", out);
        put_element(out, "summary", NULL, suite->reports[w].name);
        fprintf(out, "<div id=\"workload-%zu\">\n", w + 1);
        put_report(out, &suite->reports[w]);
        fputs("</div></details>\n", out);
    }
}

void render_html(FILE *out, const Suite *suite)
{
    char *title = suite->mean_speedups ? xasprintf("A suite of %zu workload%s", suite->count,
                                                   suite->count == 1 ? "" : "s")
                                       : xstrdup(suite->reports->name);
    fputs(HEAD, out);
    put_element(out, "title", NULL, title);
    fputs("</head>\n<body>\n", out);
    put_element(out, "h1", NULL, title);
    free(title);
    for (const Report *report = suite->reports; report < suite->reports + suite->count; report++)
        put_notes(out, report, true, suite->mean_speedups ? report->name : "Warning");
    if (suite->mean_speedups)
        put_suite(out, suite);
    else
        put_report(out, suite->reports);
    put_element(out, "h2", NULL, "Method");
    put_sentence(out, NULL, NULL, method_paragraph(suite));
    fputs("</body>\n</html>\n", out);
}
