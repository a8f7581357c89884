#include "common/traced/native/drift.h"

#include <inttypes.h>
#include <math.h>

#include "common/base/alloc.h"

/* Each is a share: of the run's length, and of the instructions in the intervals compared. */
typedef struct {
    double length, mean, worst;
} Difference;

static const Difference tolerated = {DRIFT_MAX_LENGTH, 0.05, 0.5};
/* Threads that swap their order move whole intervals about, and leave the sample much as it was. */
static const Difference tolerated_with_threads = {DRIFT_MAX_LENGTH, 0.2, 1};
/* A changed file may give much the same blocks, yet other addresses: only a trifle is let pass. */
static const Difference tolerated_with_new_input = {0.0001, 0.002, 0.02};

struct Drift {
    const Journal *first;
    const Region *regions, *regions_end; /* those not yet passed */
    bool compares_all, input_changed;
    char *cause;
    uint64_t interval, compared, unequal;
    double sum, worst;
};

static char *changed_input(const Journal *first)
{
    /* From the last opened, since a program opens its own input after its libraries. */
    for (size_t i = first->file_count; i-- > 0;) {
        FileStamp then = first->files[i], now;
        if (!file_stamp_take(then.path, &now))
            return xasprintf("%s is gone; restore it, and keep the program from removing it",
                             then.path);
        if (now.size != then.size || now.modified != then.modified)
            return xasprintf("%s has changed since the profile; profile the program again",
                             then.path);
    }
    return NULL;
}

static const char *other_cause(const Journal *first)
{
    if (first->totals.threads > 1)
        return "its threads ran in another order; run it with one thread, or use longer intervals";
    if (first->totals.children)
        return "it depends on its child processes; profile the one that does the work";
    return "it depends on the time, random numbers, its process id or files that it wrote; make it "
           "repeatable, or use detail-run --budget, which runs it once";
}

Drift *drift_new(const Journal *first, const Region *regions, size_t region_count)
{
    Drift *drift = xmalloc(sizeof *drift);
    *drift = (Drift){.first = first, .compares_all = !region_count, .cause = changed_input(first)};
    drift->regions = regions;
    drift->regions_end = region_count ? regions + region_count : regions;
    drift->input_changed = drift->cause != NULL;
    if (!drift->cause)
        drift->cause = xstrdup(other_cause(first));
    return drift;
}

void drift_free(Drift *drift)
{
    free(drift->cause);
    free(drift);
}

static bool is_compared(Drift *drift, uint64_t interval)
{
    uint64_t length = drift->first->command.interval_length, start = interval * length;
    while (drift->regions != drift->regions_end &&
           drift->regions->start + drift->regions->length <= start)
        drift->regions++;
    return drift->compares_all ||
           (drift->regions != drift->regions_end && drift->regions->start < start + length);
}

void drift_add(Drift *drift, const Signature *signature)
{
    uint64_t interval = drift->interval++;
    if (interval >= drift->first->signature_count || !is_compared(drift, interval))
        return;
    const Signature *expected = &drift->first->signatures[interval];
    double distance = signature_distance(signature, expected);
    drift->compared++;
    drift->unequal += signature->hash != expected->hash;
    drift->sum += distance;
    drift->worst = fmax(drift->worst, distance);
}

static bool is_within(Difference found, Difference limit)
{
    return found.length <= limit.length && found.mean <= limit.mean && found.worst <= limit.worst;
}

void drift_judge(const Drift *drift, uint64_t instructions)
{
    const Journal *first = drift->first;
    const char *program = first->command.arguments.items[0];
    uint64_t expected = first->totals.instructions;
    if (instructions == expected && !drift->unequal) {
        if (drift->input_changed)
            warn(program, "ran the same blocks as before, although %s", drift->cause);
        return;
    }
    Difference found = {fabs((double)instructions - (double)expected) / (double)expected,
                        drift->compared ? drift->sum / (double)drift->compared : 0, drift->worst};
    char figures[200];
    snprintf(figures, sizeof figures,
             "%" PRIu64 " instructions against %" PRIu64
             "; blocks differ by %.2f%% on average, and by %.1f%% in the worst interval",
             instructions, expected, 100 * found.mean, 100 * found.worst);
    if (!is_within(found, drift->input_changed        ? tolerated_with_new_input
                          : first->totals.threads > 1 ? tolerated_with_threads
                                                      : tolerated))
        fail(program, "this run diverged from the profiled one (%s): likely, %s", figures,
             drift->cause);
    warn(program, "this run drifted slightly from the profiled one (%s)%s%s", figures,
         drift->input_changed ? ": " : "", drift->input_changed ? drift->cause : "");
}

const char *drift_cause(const Drift *drift)
{
    return drift->cause;
}
