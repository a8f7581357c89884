#include "tools/simpoint-pick/centres.h"

#include <inttypes.h>
#include <math.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/sampling/stats/pilot.h"
#include "common/sampling/stats/quantile.h"
#include "common/sampling/stats/simpoints.h"

/* By rising k. Only Variance SimPoint has more than one. */
typedef struct {
    const Clustering **items;
    size_t count;
} Candidates;

static Candidates find_candidates(const Request *request, const Clusterings *clusterings,
                                  const ClusterScore *scores)
{
    size_t tried = clusterings->tried_count;
    Candidates candidates = {xcalloc(tried, sizeof *candidates.items), 0};
    double cutoff = scores_cutoff(scores, tried, request->threshold);
    size_t first = scores_choose(scores, tried, request->threshold);
    candidates.items[candidates.count++] = &clusterings->tried[first];
    for (size_t i = first + 1; i < tried && request->method == METHOD_VARIANCE; i++)
        if (scores[i].score >= cutoff)
            candidates.items[candidates.count++] = &clusterings->tried[i];
    return candidates;
}

/* On the machine where it is widest. */
static double bound_of(const Request *request, const Pilot *pilot, const Clustering *clustering)
{
    const Results *results = &request->pilot.results;
    double worst = 0;
    for (size_t m = 0; m < results->machine_count; m++)
        worst = fmax(
            worst,
            pilot_bound(pilot, clustering, &results->machines[m], request->pilot.path).deviation);
    return normal_multiplier(request->confidence) * worst;
}

static const Clustering *choose_by_pilot(const Request *request, const Pilot *pilot,
                                         Candidates candidates)
{
    const Clustering *best = candidates.items[0];
    double least = bound_of(request, pilot, best), target = request->target_error;
    for (size_t i = 1; i < candidates.count && least > target; i++) {
        double bound = bound_of(request, pilot, candidates.items[i]);
        if (bound < least) {
            least = bound;
            best = candidates.items[i];
        }
    }
    if (request->method == METHOD_VARIANCE && least > target)
        warn(NULL,
             "none of the %zu candidate clusterings meets %g%% at %g%% confidence; the best, k = "
             "%" PRIu32 ", reaches %.2f%% and is used; raise proj-cluster --max-k, or run "
             "phasekit-target",
             candidates.count, 100 * target, 100 * request->confidence, best->k, 100 * least);
    else
        inform("k = %" PRIu32 " bounds the CPI's error by %.2f%% at %g%% confidence", best->k,
               100 * least, 100 * request->confidence);
    return best;
}

static void record_bounds(const Request *request, const Pilot *pilot, const Clustering *clustering,
                          Sample *sample)
{
    const Results *results = &request->pilot.results;
    sample->bound_count = results->machine_count;
    sample->bounds = xcalloc(sample->bound_count, sizeof *sample->bounds);
    for (size_t m = 0; m < results->machine_count; m++) {
        const MachineResults *machine = &results->machines[m];
        sample->bounds[m] = pilot_bound(pilot, clustering, machine, request->pilot.path);
        sample->bounds[m].machine = xstrdup(machine->name);
    }
}

static double last_point_start(const Population *population, const Sample *sample)
{
    return (double)population_start(population, sample->points[sample->point_count - 1].interval);
}

static void report_saving(const Population *population, const Sample *early, const Space *space,
                          const Clustering *usual)
{
    Sample plain = sample_of_centres(population, space, usual, false);
    double ours = last_point_start(population, early),
           theirs = last_point_start(population, &plain);
    inform("the last point needs a fast-forward of %s instructions, against %s without early "
           "picks: %s %s (%.1f%% of the run)",
           short_count(ours).text, short_count(theirs).text, short_count(fabs(theirs - ours)).text,
           ours <= theirs ? "saved" : "lost",
           100 * fabs(theirs - ours) / (double)population->instructions);
    sample_free(&plain);
}

/* The clustering that the same request would take if it did not care for early points. */
static const Clustering *usual_choice(const Request *request, const Clusterings *clusterings,
                                      const Clustering *chosen)
{
    if (request->method == METHOD_VARIANCE)
        return chosen;
    ClusterScore *scores = scores_by_bic(clusterings);
    size_t index = scores_choose(scores, clusterings->tried_count, request->threshold);
    free(scores);
    return &clusterings->tried[index];
}

Sample pick_centres(const Request *request, const Population *population,
                    const Clusterings *clusterings)
{
    ClusterScore *scores = request->method == METHOD_EARLY
                               ? scores_by_earliness(clusterings, population, request->early_weight)
                               : scores_by_bic(clusterings);
    Candidates candidates = find_candidates(request, clusterings, scores);
    Pilot pilot = {0};
    if (request->make_pilot || request->pilot.path)
        pilot = pilot_new(population, request->size, request->seed);
    Sample sample;
    if (request->make_pilot) {
        sample = pilot_sample(&pilot, candidates.items, candidates.count);
        inform("these %zu points are a pilot for %zu clustering%s; simulate them, then run again "
               "with --pilot RESULTS",
               sample.point_count, candidates.count, candidates.count == 1 ? "" : "s");
    } else {
        const Clustering *chosen = request->pilot.path
                                       ? choose_by_pilot(request, &pilot, candidates)
                                       : candidates.items[0];
        sample = sample_of_centres(population, &clusterings->space, chosen, request->early);
        record_bounds(request, &pilot, chosen, &sample);
        if (request->early)
            report_saving(population, &sample, &clusterings->space,
                          usual_choice(request, clusterings, chosen));
    }
    sample.method = request->method;
    sample.scores = scores;
    sample.score_count = clusterings->tried_count;
    pilot_free(&pilot);
    free(candidates.items);
    return sample;
}
