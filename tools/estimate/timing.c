#include "tools/estimate/timing.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

const char *timing_in_history(const Study *study, const char *tool, const char *option)
{
    for (size_t i = 0; i < study->history.count; i++) {
        const char *line = study->history.items[i], *found = strstr(line, option);
        if (found && strncmp(line, tool, strlen(tool)) == 0)
            return found + strlen(option);
    }
    return NULL;
}

static void add_if_absent(MachineResults *machine, const char *key, const char *word)
{
    if (word && !results_setting(machine, key))
        names_take(&machine->settings, xasprintf("%s=%.*s", key, (int)strcspn(word, " "), word));
}

void timing_from_history(const Study *study, Results *results)
{
    const char *mode = timing_in_history(study, "detail-run", " --warm ");
    const char *window = timing_in_history(study, "detail-run", " --warmup ");
    const char *detailed = timing_in_history(study, "detail-run", " --detailed-warmup ");
    for (size_t m = 0; mode && m < results->machine_count; m++) {
        MachineResults *machine = &results->machines[m];
        const char *own = results_setting(machine, "warm");
        /* A joined stream has the history of its first part alone. */
        if (!own || strncmp(mode, own, strlen(own)) != 0 ||
            results_setting(machine, "detailed_warmup") || results_setting(machine, "simulator"))
            continue;
        if (strcmp(own, "continuous") != 0)
            add_if_absent(machine, "warmup",
                          window ? window : timing_in_history(study, "ckpt-make", " --warmup "));
        /* The history has what was asked for, which a shorter window cuts. */
        const char *held = results_setting(machine, "warmup");
        bool is_cut = held && detailed && strtoull(held, NULL, 10) < strtoull(detailed, NULL, 10);
        add_if_absent(machine, "detailed_warmup", is_cut ? held : detailed);
    }
}

static void add_count(Names *parts, const MachineResults *machine, const char *key,
                      const char *unit)
{
    const char *text = results_setting(machine, key);
    uint64_t count;
    if (text && parse_count(text, &count))
        names_take(parts, xasprintf("%s %s", short_count((double)count).text, unit));
}

char *timing_describe(const MachineResults *machine)
{
    const char *simulator = results_setting(machine, "simulator");
    const char *model = results_setting(machine, "model"), *mode = results_setting(machine, "warm");
    char *maker = simulator ? xasprintf("simulator %s", simulator)
                  : model   ? xasprintf("model %s", model)
                            : xstrdup("simulator not stated");
    Names parts = {0};
    if (mode && strcmp(mode, "full") == 0) {
        names_add(&parts, "not needed in a full run");
    } else {
        if (mode)
            names_add(&parts, mode);
        add_count(&parts, machine, "warmup", "instructions");
        add_count(&parts, machine, "detailed_warmup", "in detail");
    }
    char *warmup = parts.count ? names_join(&parts, ", ") : xstrdup("not stated");
    char *text = xasprintf("%s; warm-up %s", maker, warmup);
    names_free(&parts);
    free(maker);
    free(warmup);
    return text;
}

static const char *maker_of(const MachineResults *machine)
{
    const char *simulator = results_setting(machine, "simulator");
    const char *name = simulator ? simulator : results_setting(machine, "model");
    return name ? name : "";
}

static bool measured_alike(const MachineResults *a, const MachineResults *b)
{
    static const char *const keys[] = {"warm", "warmup", "detailed_warmup"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const char *left = results_setting(a, keys[i]), *right = results_setting(b, keys[i]);
        if (left && right && strcmp(left, right) != 0)
            return false;
    }
    return strcmp(maker_of(a), maker_of(b)) == 0;
}

void timing_compare(Report *report)
{
    const MachineResults *results = report->observations.results->machines;
    const MachineReport *base = &report->machines[report->baseline];
    for (size_t m = 0; m < report->machine_count; m++)
        if (!measured_alike(&results[m], &results[report->baseline]))
            report_warning(report,
                           "the speedup of %s (%s) over %s (%s) may come from how they were "
                           "measured, and not from the machines; give both one timing model and "
                           "one warm-up",
                           report->machines[m].name, report->machines[m].timing, base->name,
                           base->timing);
}
