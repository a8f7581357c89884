#include "common/traced/native/rerun_drift.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "common/base/alloc.h"

#define REMEDY "profile the program again, since a new profile is replayed exactly"

/* Each is a share: of the run's length, and of the instructions in the intervals compared. */
typedef struct {
    double length, mean, worst;
} Difference;

static const Difference tolerated = {DRIFT_MAX_LENGTH, 0.05, 0.5};
/* Threads that swap their order move a few whole intervals about. */
static const Difference tolerated_with_threads = {DRIFT_MAX_LENGTH, 0.05, 1};
/* A changed file may give much the same blocks, yet other addresses: only a trifle is let pass. */
static const Difference tolerated_with_new_input = {0.0001, 0.002, 0.02};

struct Drift {
    const Journal *first;
    const Region *regions, *regions_end; /* those not yet passed */
    bool compares_all, input_changed;
    char *cause;
    FileStamps unlisted; /* files that this run reads and the first did not; */
    FileStamps written;  /* it may have written these, and so left them out */
    uint64_t interval, compared, unequal;
    double sum, worst;
};

static char *changed_input(const Journal *first)
{
    const char *path = file_stamps_find_changed(&first->files);
    if (!path)
        return NULL;
    return xasprintf(access(path, F_OK) ? "%s is gone" : "%s has changed since the profile", path);
}

static const char *other_cause(const Journal *first)
{
    if (first->threads > 1)
        return "its threads ran in another order";
    if (first->children)
        return "it depends on its child processes";
    return "it depends on the time, random numbers, its process id or files that it wrote";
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
    file_stamps_free(&drift->unlisted);
    file_stamps_free(&drift->written);
    free(drift);
}

void drift_take_file(Drift *drift, const FileMessage *file)
{
    const FileStamps *listed = &drift->first->files;
    char *path =
        file->use == FILE_MADE || file->use == FILE_READ ? realpath(file->path, NULL) : NULL;
    if (path && file->use == FILE_MADE)
        file_stamps_add(&drift->written, path, 0, 0);
    else if (path && file->size && listed->count < JOURNAL_MAX_FILES &&
             !file_stamps_hold(listed, path) && strncmp(path, "/sys/", 5) != 0)
        file_stamps_add(&drift->unlisted, path, 0, 0);
    free(path);
}

/* Such as a cache that the first run left behind. The caller frees it. */
static char *likely_cause(const Drift *drift)
{
    for (size_t i = drift->unlisted.count; i-- > 0 && !drift->input_changed;)
        if (!file_stamps_hold(&drift->written, drift->unlisted.items[i].path))
            return xasprintf("it now reads %s, which the profiled run did not",
                             drift->unlisted.items[i].path);
    return xstrdup(drift->cause);
}

void drift_refuse(const Drift *drift, const char *seen)
{
    fail(drift->first->command.items[0],
         "this run diverged from the profiled one (%s): likely, %s; " REMEDY, seen,
         likely_cause(drift));
}

static bool is_compared(Drift *drift, uint64_t interval)
{
    uint64_t length = drift->first->interval_length, start = interval * length;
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
    const char *program = first->command.items[0];
    uint64_t expected = first->instructions;
    if (instructions == expected && !drift->unequal) {
        if (drift->input_changed)
            warn(program,
                 "ran the same blocks as before, but its addresses may differ, as %s; " REMEDY,
                 drift->cause);
        return;
    }
    Difference found = {fabs((double)instructions - (double)expected) / (double)expected,
                        drift->compared ? drift->sum / (double)drift->compared : 0, drift->worst};
    char figures[200];
    snprintf(figures, sizeof figures,
             "%" PRIu64 " instructions against %" PRIu64
             "; blocks differ by %.2f%% on average, and by %.1f%% in the worst interval",
             instructions, expected, 100 * found.mean, 100 * found.worst);
    if (!is_within(found, drift->input_changed ? tolerated_with_new_input
                          : first->threads > 1 ? tolerated_with_threads
                                               : tolerated))
        drift_refuse(drift, figures);
    char *cause = likely_cause(drift);
    warn(program, "this run drifted slightly from the profiled one (%s): likely, %s; " REMEDY,
         figures, cause);
    free(cause);
}
