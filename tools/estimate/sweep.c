#include "tools/estimate/sweep.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/sampling/stats/keyed.h"
#include "tools/estimate/plot.h"

/* Values that span this ratio are taken to double, not to step. */
static const double LOGARITHMIC_SPAN = 4;

/* Where a machine lies in the sweep of one key. */
typedef struct {
    char *curve; /* its name without the key */
    char *value; /* as it was written */
} Member;

typedef struct {
    Member *members; /* of each machine */
    Keyed *order;    /* those on a curve, by rising value */
    size_t count;
    Names curves;
} Sweep;

static Names keys_of(const Report *report)
{
    Names keys = {0};
    for (size_t m = 0; m < report->machine_count; m++)
        for (const char *at = report->machines[m].name; (at = strchr(at, ','));) {
            char *key = xstrndup(at + 1, strcspn(at + 1, ",="));
            if (names_find(&keys, key) == NAME_ABSENT)
                names_add(&keys, key);
            free(key);
            at++;
        }
    return keys;
}

static Member member_of(const MachineResults *machine, const char *key)
{
    char *sought = xasprintf(",%s=", key);
    const char *name = machine->name, *at = strstr(name, sought);
    const char *value = at ? at + strlen(sought) : results_setting(machine, key);
    free(sought);
    size_t length = value ? strcspn(value, ",") : 0;
    return (Member){at ? xasprintf("%.*s%s", (int)(at - name), name, value + length)
                       : xstrdup(name),
                    xstrndup(value ? value : "", length)};
}

static double number_of(const char *text)
{
    uint64_t whole;
    double real;
    if (parse_size(text, &whole) || parse_count(text, &whole))
        return (double)whole;
    return parse_real(text, &real) ? real : NAN;
}

static Sweep sweep_of(const Report *report, const char *key)
{
    size_t count = report->machine_count;
    Sweep sweep = {xcalloc(count, sizeof(Member)), xcalloc(count, sizeof(Keyed)), 0, {0}};
    double *numbers = xcalloc(count, sizeof *numbers);
    for (size_t m = 0; m < count; m++) {
        sweep.members[m] = member_of(&report->observations.results->machines[m], key);
        numbers[m] = number_of(sweep.members[m].value);
    }
    for (size_t m = 0; m < count; m++) {
        const char *curve = sweep.members[m].curve;
        bool has_company = false;
        for (size_t other = 0; other < count && !has_company; other++)
            has_company = islessgreater(numbers[m], numbers[other]) &&
                          strcmp(curve, sweep.members[other].curve) == 0;
        if (!has_company)
            continue;
        sweep.order[sweep.count++] = (Keyed){numbers[m], m};
        if (names_find(&sweep.curves, curve) == NAME_ABSENT)
            names_add(&sweep.curves, curve);
    }
    keyed_sort(sweep.order, sweep.count);
    free(numbers);
    return sweep;
}

static void plot_curves(Plot *plot, const Sweep *sweep, const double *places,
                        const Estimate *values)
{
    double *x = xcalloc(sweep->count, sizeof *x);
    Estimate *y = xcalloc(sweep->count, sizeof *y);
    for (size_t curve = 0; curve < sweep->curves.count; curve++) {
        size_t count = 0;
        for (size_t i = 0; i < sweep->count; i++) {
            size_t machine = sweep->order[i].index;
            if (strcmp(sweep->members[machine].curve, sweep->curves.items[curve]) == 0)
                x[count] = places[i], y[count++] = values[machine];
        }
        plot_curve(plot, x, y, count, curve);
    }
    free(x);
    free(y);
}

static void chart_sweep(FILE *out, const Sweep *sweep, const char *key, const Estimate *values,
                        const char *title)
{
    double least = sweep->order[0].key, most = sweep->order[sweep->count - 1].key;
    bool logarithmic = least > 0 && most >= LOGARITHMIC_SPAN * least;
    double *places = xcalloc(sweep->count, sizeof *places);
    Names labels = {0};
    PlotFrame frame = {"Sweep",
                       "The band is the confidence interval of each point by itself.",
                       .x = {NAN, NAN, key, false, places, &labels},
                       .y = {NAN, NAN, .title = title},
                       .legend = &sweep->curves,
                       .key = KEY_CURVE};
    for (size_t i = 0; i < sweep->count; i++) {
        const Keyed *at = &sweep->order[i];
        /* From 1, since an axis that begins at 0 gets no room there. */
        places[i] = 1 + (logarithmic ? log(at->key / least) : (at->key - least) / (most - least));
        names_add(&labels, sweep->members[at->index].value);
        axis_include(&frame.x, places[i]);
        axis_include_estimate(&frame.y, values[at->index]);
    }
    axis_pad(&frame.x);
    axis_pad(&frame.y);
    Plot *plot = plot_begin(out, &frame);
    plot_curves(plot, sweep, places, values);
    plot_end(plot);
    names_free(&labels);
    free(places);
}

void chart_sweeps(FILE *out, const Report *report, const Estimate *values, const char *title)
{
    Names keys = keys_of(report);
    for (size_t k = 0; k < keys.count; k++) {
        Sweep sweep = sweep_of(report, keys.items[k]);
        if (sweep.count)
            chart_sweep(out, &sweep, keys.items[k], values, title);
        for (size_t m = 0; m < report->machine_count; m++) {
            free(sweep.members[m].curve);
            free(sweep.members[m].value);
        }
        free(sweep.members);
        free(sweep.order);
        names_free(&sweep.curves);
    }
    names_free(&keys);
}
