#include <inttypes.h>
#include <stdlib.h>

#include "common/base/number.h"
#include "tools/estimate/escape.h"
#include "tools/estimate/method.h"
#include "tools/estimate/render.h"

typedef struct {
    FILE *out;
    int depth;
    bool started; /* the innermost object or array has a member */
} Json;

/* A NULL key is for a member of an array. */
static void member(Json *json, const char *key)
{
    if (json->depth)
        fprintf(json->out, "%s\n%*s", json->started ? "," : "", 2 * json->depth, "");
    json->started = true;
    if (key) {
        put_json(json->out, key);
        fputs(": ", json->out);
    }
}

static void begin(Json *json, const char *key, char bracket)
{
    member(json, key);
    fputc(bracket, json->out);
    json->depth++;
    json->started = false;
}

static void end(Json *json, char bracket)
{
    json->depth--;
    if (json->started)
        fprintf(json->out, "\n%*s", 2 * json->depth, "");
    fputc(bracket, json->out);
    json->started = true;
}

static void word(Json *json, const char *key, const char *text)
{
    member(json, key);
    fputs(text, json->out);
}

static void string(Json *json, const char *key, const char *text)
{
    member(json, key);
    put_json(json->out, text);
}

static void number(Json *json, const char *key, double value)
{
    char text[32];
    snprintf(text, sizeof text, value == round(value) && fabs(value) < 0x1p63 ? "%.0f" : "%.15g",
             value);
    word(json, key, isfinite(value) ? text : "null");
}

/* 0 stands for a count that is not known. */
static void count(Json *json, const char *key, uint64_t value)
{
    char text[32];
    snprintf(text, sizeof text, "%" PRIu64, value);
    word(json, key, value ? text : "null");
}

static void estimate_members(Json *json, Estimate estimate)
{
    number(json, "value", estimate.value);
    number(json, "low", estimate.low);
    number(json, "high", estimate.high);
    number(json, "standard_error", estimate.standard_error);
}

static void estimate_object(Json *json, const char *key, Estimate estimate)
{
    begin(json, key, '{');
    estimate_members(json, estimate);
    end(json, '}');
}

static void figure_members(Json *json, const Figures *figures)
{
    for (size_t i = 0; i < figures->count; i++)
        estimate_object(json, figures->items[i].key, figures->items[i].estimate);
}

static void figures_object(Json *json, const char *key, const Figures *figures)
{
    begin(json, key, '{');
    figure_members(json, figures);
    end(json, '}');
}

static void tables_object(Json *json, const MachineReport *machine)
{
    begin(json, "tables", '{');
    for (size_t t = 0; t < machine->table_count; t++) {
        const TableReport *table = &machine->tables[t];
        begin(json, table->name, '{');
        estimate_object(json, "mpki", table->mpki);
        estimate_object(json, "miss_rate", table->miss_rate);
        number(json, "unwarmed_share", table->unwarmed_share);
        end(json, '}');
    }
    end(json, '}');
}

static void timing_members(Json *json, const MachineResults *results)
{
    static const char *const names[] = {"model", "simulator", "warm", NULL};
    static const char *const counts[] = {"warmup", "detailed_warmup", "checked_warmup", NULL};
    for (const char *const *key = names; *key; key++) {
        if (results_setting(results, *key))
            string(json, *key, results_setting(results, *key));
        else
            word(json, *key, "null");
    }
    for (const char *const *key = counts; *key; key++) {
        const char *text = results_setting(results, *key);
        uint64_t value;
        number(json, *key, text && parse_count(text, &value) ? (double)value : NAN);
    }
}

static void machine_object(Json *json, const Report *report, size_t index)
{
    const MachineReport *machine = &report->machines[index];
    begin(json, NULL, '{');
    string(json, "name", machine->name);
    timing_members(json, &report->observations.results->machines[index]);
    estimate_object(json, "cpi", machine->cpi);
    estimate_object(json, "ipc", estimate_inverse(machine->cpi));
    figure_members(json, &machine->figures);
    number(json, "measured_instructions", machine->measured_instructions);
    number(json, "detailed_instructions", machine->detailed_instructions);
    number(json, "measured_share", report_share(report, machine->measured_instructions));
    number(json, "detailed_share", report_share(report, machine->detailed_instructions));
    number(json, "warmup_bias", machine->warmup.bias);
    if (machine->warmup.checked_points) {
        begin(json, "warmup_shift", '{');
        estimate_members(json, machine->warmup.shift);
        count(json, "points", machine->warmup.checked_points);
        end(json, '}');
    } else {
        word(json, "warmup_shift", "null");
    }
    count(json, "points_needed", machine->points_needed);
    count(json, "rank", report_rank(report, index));
    begin(json, "unresolved", '[');
    for (size_t i = 0; i < machine->unresolved.count; i++)
        string(json, NULL, machine->unresolved.items[i]);
    end(json, ']');
    tables_object(json, machine);
    figures_object(json, "cpi_stack", &machine->stack);
    figures_object(json, "statistics", &machine->statistics);
    end(json, '}');
}

/* `means`, unless NULL, stand in for the report's own speedups. */
static void speedups_array(Json *json, const Report *report, const Estimate *means)
{
    begin(json, "speedups", '[');
    for (size_t i = 0; i < report->speedup_count; i++) {
        const Speedup *speedup = &report->speedups[i];
        Estimate estimate = means ? means[i] : speedup->estimate;
        begin(json, NULL, '{');
        string(json, "baseline", report->machines[report->baseline].name);
        string(json, "machine", report->machines[speedup->machine].name);
        estimate_members(json, estimate);
        word(json, "resolved",
             !estimate_has_interval(estimate) ? "null"
             : speedup_resolved(estimate)     ? "true"
                                              : "false");
        if (!means)
            count(json, "points_needed", speedup->points_needed);
        end(json, '}');
    }
    end(json, ']');
}

static void target_object(Json *json, const Target *target)
{
    if (target->error == 0) {
        word(json, "target", "null");
        return;
    }
    begin(json, "target", '{');
    number(json, "error", target->error);
    word(json, "met", target->met ? "true" : "false");
    count(json, "points_needed", target->points_needed);
    end(json, '}');
}

static void notes_array(Json *json, const char *key, const Report *report, bool warnings)
{
    begin(json, key, '[');
    for (size_t i = 0; i < report->note_count; i++)
        if (report->notes[i].is_warning == warnings)
            string(json, NULL, report->notes[i].text);
    end(json, ']');
}

static void report_members(Json *json, const Report *report)
{
    const Study *study = report->study;
    string(json, "workload", report->name);
    notes_array(json, "warnings", report, true);
    count(json, "total_instructions", study->population.instructions);
    count(json, "interval_length", study->population.interval_length);
    string(json, "method", method_names[study->sample.method]);
    count(json, "points", report->observations.design.count);
    count(json, "strata", study->sample.stratum_count);
    number(json, "weight_covered", report_weight_covered(report));
    number(json, "confidence", report->confidence);
    begin(json, "machines", '[');
    for (size_t m = 0; m < report->machine_count; m++)
        machine_object(json, report, m);
    end(json, ']');
    speedups_array(json, report, NULL);
    target_object(json, &report->target);
    notes_array(json, "notes", report, false);
}

void render_json(FILE *out, const Suite *suite)
{
    Json json = {.out = out};
    begin(&json, NULL, '{');
    if (suite->mean_speedups) {
        number(&json, "confidence", suite->reports->confidence);
        begin(&json, "workloads", '[');
        for (size_t w = 0; w < suite->count; w++) {
            begin(&json, NULL, '{');
            report_members(&json, &suite->reports[w]);
            end(&json, '}');
        }
        end(&json, ']');
        speedups_array(&json, suite->reports, suite->mean_speedups);
    } else {
        report_members(&json, suite->reports);
    }
    char *paragraph = method_paragraph(suite);
    string(&json, "method_paragraph", paragraph);
    free(paragraph);
    end(&json, '}');
    fputc('\n', out);
}
