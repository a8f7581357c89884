#include "tools/estimate/leeway.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"

/* For what no table counts: functional warming sees no wrong path and no time, rebuilt caches lack
 * what was prefetched, and a short detailed warm-up leaves queues a little emptier than they were.
 */
static const double UNCOUNTED_CYCLES = 0.001, UNCOUNTED_MISSES = 0.01;

/* `next` lists the tables that see its misses, of which a machine has any or none. `stalls` lists
 * the parts of the CPI stack that its misses move. */
typedef struct {
    const char *name, *next, *stalls;
} Role;

#define CACHE_STALLS "base fetch l1d l2 l3 memory"
static const Role ROLES[] = {
    {"branch", "", "base branch fetch"},
    {"btb", "", "base branch fetch"},
    {"return_stack", "", "base branch fetch"},
    {"indirect", "", "base branch fetch"},
    {"store_sets", "", "base branch"},
    {"l1i", "l2 l3", CACHE_STALLS},
    {"l1d", "l2 l3", CACHE_STALLS},
    {"l2", "l3", CACHE_STALLS},
    {"l3", "", CACHE_STALLS},
    {"itlb", "l2tlb", "base fetch tlb"},
    {"dtlb", "l2tlb", "base tlb"},
    {"l2tlb", "", "base fetch tlb"},
};

/* Until the end, the leeways of `warmup` are weighted counts and not shares. */
typedef struct {
    const Observations *observations;
    size_t machine;
    const MachineResults *results;
    Warmup warmup;
    double worst_cost;
} Audit;

static size_t column_of(const Audit *audit, const char *head, const char *tail)
{
    char *name = xasprintf("%s.%s", head, tail);
    size_t column = names_find(&audit->results->columns, name);
    free(name);
    return column;
}

static double total_of(const Audit *audit, size_t column)
{
    const Design *design = &audit->observations->design;
    double *counts = observed_counts(audit->observations, audit->machine, column), total = 0;
    for (size_t i = 0; i < design->count; i++)
        total += design->weights[i] * counts[i];
    free(counts);
    return total;
}

static bool is_set_to(const Audit *audit, const char *key, const char *value)
{
    const char *setting = results_setting(audit->results, key);
    return setting && strcmp(setting, value) == 0;
}

static void add(Audit *audit, size_t column, Leeway leeway)
{
    if (column == NAME_ABSENT)
        return;
    audit->warmup.columns[column].down += leeway.down;
    audit->warmup.columns[column].up += leeway.up;
}

/* A miss on an unwarmed entry might have hit. In a table that was not emptied, a hit on one might
 * also have missed. */
static Leeway doubtful_misses(const Audit *audit, size_t misses, size_t unwarmed)
{
    const Design *design = &audit->observations->design;
    bool stale = is_set_to(audit, "warm", "stale") || is_set_to(audit, "warm", "threshold") ||
                 is_set_to(audit, "warm", "adaptive");
    double *cold = observed_counts(audit->observations, audit->machine, unwarmed);
    double *missed = observed_counts(audit->observations, audit->machine, misses);
    Leeway leeway = {0};
    for (size_t i = 0; i < design->count; i++) {
        leeway.down += design->weights[i] * fmin(cold[i], missed[i]);
        leeway.up += stale ? design->weights[i] * fmax(cold[i] - missed[i], 0) : 0;
    }
    free(cold);
    free(missed);
    return leeway;
}

/* Calls add() for the column `head`.`tail` of each word, which stands for the one that is NULL. */
static void add_to_each(Audit *audit, const char *words, const char *head, const char *tail,
                        Leeway leeway)
{
    char *copy = xstrdup(words), *rest = copy;
    for (const char *word; (word = strsep(&rest, " ")) && *word;)
        add(audit, column_of(audit, head ? head : word, tail ? tail : word), leeway);
    free(copy);
}

static Role role_of(const char *table)
{
    for (size_t i = 0; i < COUNT_OF(ROLES); i++)
        if (strcmp(ROLES[i].name, table) == 0)
            return ROLES[i];
    return (Role){table, "", "base branch tlb fetch l1d l2 l3 memory"};
}

static void audit_table(Audit *audit, const char *table, size_t unwarmed)
{
    size_t misses = column_of(audit, table, "misses");
    if (misses == NAME_ABSENT)
        return;
    Role role = role_of(table);
    Leeway doubtful = doubtful_misses(audit, misses, unwarmed);
    add(audit, misses, doubtful);
    add_to_each(audit, role.next, NULL, "accesses", doubtful);

    char *key = xasprintf("penalty.%s", table);
    const char *setting = results_setting(audit->results, key);
    free(key);
    double penalty;
    if (!setting || !parse_real(setting, &penalty) || !(penalty >= 0))
        return;
    Leeway cost = {doubtful.down * penalty, doubtful.up * penalty};
    /* A miss in an unwarmed cache may also be too cheap, for want of a line to write back. */
    if (strcmp(role.stalls, CACHE_STALLS) == 0)
        cost.up += cost.down;
    add(audit, names_find(&audit->results->columns, "cycles"), cost);
    double most = fmax(cost.down, cost.up);
    /* A stall that goes from one part may come out from under another. */
    add_to_each(audit, role.stalls, "stack", NULL, (Leeway){most, most});
    audit->warmup.bias = fmax(audit->warmup.bias, 0) + cost.down;
    if (most > audit->worst_cost) {
        audit->worst_cost = most;
        free(audit->warmup.coldest_table);
        audit->warmup.coldest_table = xstrdup(table);
    }
}

static void audit_tables(Audit *audit)
{
    const Names *columns = &audit->results->columns;
    for (size_t column = 0; column < columns->count; column++) {
        const char *name = columns->items[column], *suffix = strrchr(name, '.');
        if (!suffix || strcmp(suffix, ".unwarmed") != 0)
            continue;
        char *table = xstrndup(name, (size_t)(suffix - name));
        audit_table(audit, table, column);
        free(table);
    }
}

/* The least that a count can be: cycles are no fewer than those without a stall, and accesses no
 * fewer than the misses that are beyond doubt. */
static double floor_of(const Audit *audit, size_t column)
{
    const char *name = audit->results->columns.items[column], *suffix = strrchr(name, '.');
    size_t part = strcmp(name, "cycles") == 0 ? column_of(audit, "stack", "base") : NAME_ABSENT;
    if (suffix && strcmp(suffix, ".accesses") == 0) {
        char *table = xstrndup(name, (size_t)(suffix - name));
        part = column_of(audit, table, "misses");
        free(table);
    }
    return part == NAME_ABSENT ? 0 : total_of(audit, part);
}

static void add_uncounted(Audit *audit, double cycles)
{
    const Names *columns = &audit->results->columns;
    for (size_t column = 0; column < columns->count; column++) {
        const char *name = columns->items[column];
        double amount = 0;
        if (strcmp(name, "cycles") == 0 || strstr(name, "stack.") == name)
            amount = UNCOUNTED_CYCLES * cycles;
        else if (strstr(name, ".misses"))
            amount = UNCOUNTED_MISSES * total_of(audit, column);
        add(audit, column, (Leeway){amount, amount});
    }
}

static void turn_into_shares(Audit *audit)
{
    for (size_t column = 0; column < audit->results->columns.count; column++) {
        Leeway *leeway = &audit->warmup.columns[column];
        double total = leeway->down + leeway->up > 0 ? total_of(audit, column) : 0;
        double down = total > 0 ? fmin(leeway->down, total - floor_of(audit, column)) / total : 0;
        *leeway = (Leeway){fmin(fmax(down, 0), 1), total > 0 ? fmax(leeway->up, 0) / total : 0};
    }
}

/* The points that were checked are a sample of all the points, so their shift has an interval. */
static void audit_check(Audit *audit, double confidence)
{
    size_t first = names_find(&audit->results->columns, RESULTS_CHECKED_CYCLES);
    size_t second = names_find(&audit->results->columns, RESULTS_REWARMED_CYCLES);
    if (first == NAME_ABSENT || second == NAME_ABSENT)
        return;
    const Design *all = &audit->observations->design;
    double *before = observed_counts(audit->observations, audit->machine, first);
    double *after = observed_counts(audit->observations, audit->machine, second);
    Design checked = {.weights = xcalloc(all->count, sizeof(double)),
                      .member = xcalloc(all->count, sizeof(uint32_t)),
                      .groups = xcalloc(1, sizeof(Group)),
                      .group_count = 1};
    for (size_t i = 0; i < all->count; i++) {
        if (!(before[i] > 0 && after[i] > 0))
            continue;
        before[checked.count] = before[i];
        after[checked.count] = after[i];
        checked.weights[checked.count++] = all->weights[i];
    }
    *checked.groups = (Group){.drawn = checked.count, .units = (double)all->count};
    if (checked.count) {
        Estimate *shift = &audit->warmup.shift;
        *shift = survey_ratio(&checked, after, before, confidence);
        shift->value--, shift->low--, shift->high--;
    }
    audit->warmup.checked_points = checked.count;
    design_free(&checked);
    free(before);
    free(after);
}

Warmup warmup_assess(const Observations *observations, size_t machine, double confidence)
{
    const MachineResults *results = &observations->results->machines[machine];
    Audit audit = {observations,
                   machine,
                   results,
                   {.columns = xcalloc(results->columns.count, sizeof(Leeway)),
                    .bias = NAN,
                    .shift = estimate_unbounded(NAN)},
                   0};
    size_t column = names_find(&results->columns, "cycles");
    audit_tables(&audit);
    double total = total_of(&audit, column);
    audit.warmup.bias /= total;
    if (!isnan(audit.warmup.bias) && !is_set_to(&audit, "warm", "full"))
        add_uncounted(&audit, total);
    turn_into_shares(&audit);
    audit_check(&audit, confidence);
    /* fmin() and fmax() pass over what is not known. */
    Estimate shift = audit.warmup.shift;
    Leeway *cycles = &audit.warmup.columns[column];
    cycles->down = fmin(cycles->down - fmin(fmin(shift.low, shift.value), 0), 1);
    cycles->up += fmax(fmax(shift.high, shift.value), 0);
    audit.warmup.cycles = *cycles;
    return audit.warmup;
}

void warmup_free(Warmup *warmup)
{
    free(warmup->columns);
    free(warmup->coldest_table);
    *warmup = (Warmup){0};
}

Estimate leeway_widen(Estimate ratio, Leeway above, Leeway below)
{
    INVARIANT(above.down >= 0 && above.up >= 0 && below.down >= 0 && below.up >= 0);
    if (!estimate_has_interval(ratio) || ratio.low < 0)
        return ratio;
    ratio.low *= (1 - above.down) / (1 + below.up);
    ratio.high *= (1 + above.up) / (1 - below.down);
    return isfinite(ratio.high) ? ratio : estimate_unbounded(ratio.value);
}
