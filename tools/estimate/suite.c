#include "tools/estimate/suite.h"

#include <string.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "tools/estimate/analysis.h"

static Suite suite_with_room(size_t count)
{
    return (Suite){.workloads = xcalloc(count, sizeof(Workload)),
                   .reports = xcalloc(count, sizeof(Report))};
}

static void add_workload(Suite *suite, const char *name, const Names *paths, const Foreign *foreign,
                         const Question *question)
{
    Workload *workload = &suite->workloads[suite->count];
    *workload = workload_read(name, paths, foreign, question);
    suite->reports[suite->count++] = analyse(workload, question);
}

Suite suite_of_one(const Names *paths, const Foreign *foreign, const Question *question)
{
    Suite suite = suite_with_room(1);
    add_workload(&suite, NULL, paths, foreign, question);
    return suite;
}

typedef struct {
    char *name; /* NULL for a file by itself */
    Names paths;
} Member;

static size_t group_operands(const Names *operands, Member *members)
{
    size_t count = 0;
    for (size_t i = 0; i < operands->count; i++) {
        const char *operand = operands->items[i], *equals = strchr(operand, '=');
        if (!equals || access(operand, F_OK) == 0) {
            names_add(&members[count++].paths, operand);
            continue;
        }
        char *name = xstrndup(operand, (size_t)(equals - operand));
        size_t at = 0;
        while (at < count && (!members[at].name || strcmp(members[at].name, name) != 0))
            at++;
        count += at == count;
        free(members[at].name);
        members[at].name = name;
        names_add(&members[at].paths, equals + 1);
    }
    return count;
}

static void require_machines_of(const Workload *workload, const Workload *other)
{
    for (size_t m = 0; m < other->results.machine_count; m++) {
        const char *name = other->results.machines[m].name;
        if (!results_find_machine(&workload->results, name))
            fail(workload->origin,
                 "workload %s lacks machine %s, which %s has; simulate every workload on every "
                 "machine, and name the files of one workload as NAME=FILE",
                 workload->name, name, other->name);
    }
}

/* The mean's interval takes the workloads' errors to be independent. */
static void warn_of_repeat(Suite *suite, size_t latest)
{
    const Workload *workload = &suite->workloads[latest];
    uint64_t run_id = workload->study.population.run_id;
    for (const Workload *other = suite->workloads; other < workload; other++) {
        if (run_id ? run_id == other->study.population.run_id
                   : strcmp(workload->origin, other->origin) == 0) {
            report_warning(&suite->reports[latest],
                           "this is the run of workload %s again, so it counts twice in the mean, "
                           "whose interval may be too narrow; leave one of them out",
                           other->name);
            return;
        }
    }
}

size_t suite_machine(const Report *report, const char *name)
{
    const Results *results = report->observations.results;
    return (size_t)(results_find_machine(results, name) - results->machines);
}

Estimate suite_speedup(const Report *report, const char *name)
{
    size_t machine = suite_machine(report, name);
    for (size_t i = 0; i < report->speedup_count; i++)
        if (report->speedups[i].machine == machine)
            return report->speedups[i].estimate;
    return estimate_exact(1);
}

static void take_means(Suite *suite)
{
    const Report *first = suite->reports;
    suite->mean_speedups = xcalloc(first->speedup_count, sizeof *suite->mean_speedups);
    Estimate *speedups = xcalloc(suite->count, sizeof *speedups);
    for (size_t i = 0; i < first->speedup_count; i++) {
        for (size_t w = 0; w < suite->count; w++)
            speedups[w] =
                suite_speedup(&suite->reports[w], first->machines[first->speedups[i].machine].name);
        suite->mean_speedups[i] = estimate_geometric_mean(speedups, suite->count);
    }
    free(speedups);
}

Suite suite_of_many(const Names *operands, const Foreign *foreign, const Question *question)
{
    Member *members = xcalloc(operands->count, sizeof *members);
    size_t count = group_operands(operands, members);
    Suite suite = suite_with_room(count);
    Question shared = *question;
    for (size_t w = 0; w < count; w++) {
        add_workload(&suite, members[w].name, &members[w].paths, foreign, &shared);
        shared.baseline = suite.reports->machines[suite.reports->baseline].name;
        require_machines_of(&suite.workloads[w], suite.workloads);
        require_machines_of(suite.workloads, &suite.workloads[w]);
        warn_of_repeat(&suite, w);
        free(members[w].name);
        names_free(&members[w].paths);
    }
    free(members);
    take_means(&suite);
    return suite;
}

void suite_free(Suite *suite)
{
    for (size_t w = 0; w < suite->count; w++) {
        report_free(&suite->reports[w]);
        workload_free(&suite->workloads[w]);
    }
    free(suite->reports);
    free(suite->workloads);
    free(suite->mean_speedups);
}
