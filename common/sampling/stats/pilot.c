#include "common/sampling/stats/pilot.h"

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/sampling/stats/observations.h"

Pilot pilot_new(const Population *population, uint64_t draws, uint64_t seed)
{
    Pilot pilot = {population, seed, draws, xcalloc(population->intervals, sizeof(Keyed))};
    Rng rng = rng_seeded(seed, population->instructions);
    for (size_t i = 0; i < population->intervals; i++)
        pilot.order[i] = (Keyed){rng_unit(&rng), i};
    keyed_sort(pilot.order, population->intervals);
    return pilot;
}

void pilot_free(Pilot *pilot)
{
    free(pilot->order);
    *pilot = (Pilot){0};
}

static Sample draw_from(const Pilot *pilot, const Clustering *clustering)
{
    const Population *population = pilot->population;
    Sample sample = {.seed = pilot->seed,
                     .pilot_draws = pilot->draws,
                     .points = xcalloc(population->intervals, sizeof(Point))};
    sample_set_strata(&sample, population, clustering->labels, clustering->k);
    uint64_t *drawn = xcalloc(clustering->k, sizeof *drawn);
    for (size_t i = 0; i < population->intervals; i++) {
        uint64_t interval = pilot->order[i].index;
        uint32_t cluster = clustering->labels[interval];
        if (population_length(population, interval, 1) == 0)
            sample.strata[cluster].intervals--;
        else if (drawn[cluster]++ < pilot->draws)
            sample.points[sample.point_count++] = (Point){interval, 1, cluster, 0};
    }
    free(drawn);
    sample_weigh_draws(&sample, population);
    return sample;
}

Sample pilot_sample(const Pilot *pilot, const Clustering *const *candidates, size_t count)
{
    Sample sample = draw_from(pilot, candidates[count - 1]);
    bool *taken = xcalloc(pilot->population->intervals, sizeof *taken);
    for (size_t i = 0; i < sample.point_count; i++)
        taken[sample.points[i].interval] = true;
    for (size_t c = 0; c + 1 < count; c++) {
        Sample other = draw_from(pilot, candidates[c]);
        for (size_t i = 0; i < other.point_count; i++) {
            uint64_t interval = other.points[i].interval;
            if (!taken[interval])
                sample.points[sample.point_count++] =
                    (Point){interval, 1, sample.labels[interval], 0};
            taken[interval] = true;
        }
        sample_free(&other);
    }
    free(taken);
    points_sort(sample.points, sample.point_count);
    return sample;
}

typedef struct {
    double cycles, instructions;
} Cost;

static Cost cost_of(const Population *population, const Point *point, const MachineResults *machine,
                    const char *origin)
{
    RowRange rows;
    Fault fault = rows_of_point(machine, point, population_length(population, point->interval, 1),
                                population->interval_length, &rows);
    if (fault.kind != FAULT_NONE)
        fail(fault_place(&fault, origin),
             "%s; simulate the whole pilot, and give simpoint-pick the clusterings and options "
             "that drew it",
             fault_describe(&fault));
    return (Cost){rows_sum(machine, rows, names_find(&machine->columns, "cycles")), fault.found};
}

/* Of a cluster's draws. `squares` are of their distances from its CPI. */
typedef struct {
    double count, cycles, instructions, squares;
} Tally;

/* A draw counts for the instructions that it holds: a short last interval can have any CPI. */
static Tally *tally_clusters(const Population *population, const Sample *sample,
                             const MachineResults *machine, const char *origin)
{
    Tally *tallies = xcalloc(sample->stratum_count, sizeof *tallies);
    const Point *end = sample->points + sample->point_count;
    for (const Point *point = sample->points; point < end; point++) {
        Tally *tally = &tallies[point->stratum];
        Cost cost = cost_of(population, point, machine, origin);
        tally->count++;
        tally->cycles += cost.cycles;
        tally->instructions += cost.instructions;
    }
    for (const Point *point = sample->points; point < end; point++) {
        Tally *tally = &tallies[point->stratum];
        Cost cost = cost_of(population, point, machine, origin);
        double excess = cost.cycles - cost.instructions * tally->cycles / tally->instructions;
        tally->squares += pow(excess * tally->count / tally->instructions, 2);
    }
    return tallies;
}

/* The paper repeats "one random interval from each cluster" and takes the spread of the estimates.
 * Those draws are independent, so the limit of many repeats is the sum of each cluster's weight
 * squared times its variance. The limit is used: it has no resampling noise. */
PilotBound pilot_bound(const Pilot *pilot, const Clustering *clustering,
                       const MachineResults *machine, const char *origin)
{
    Sample sample = draw_from(pilot, clustering);
    Tally *tallies = tally_clusters(pilot->population, &sample, machine, origin);
    double mean = 0, variance = 0, own_variance = 0;
    for (uint32_t c = 0; c < clustering->k; c++) {
        double weight =
            (double)sample.strata[c].instructions / (double)pilot->population->instructions;
        double n = tallies[c].count, size = (double)sample.strata[c].intervals;
        if (n > 0)
            mean += weight * tallies[c].cycles / tallies[c].instructions;
        if (n < 2)
            continue;
        double spread = weight * weight * tallies[c].squares / (n - 1);
        variance += spread * (1 - 1 / size);
        own_variance += spread * (1 / n - 1 / size);
    }
    free(tallies);
    sample_free(&sample);
    if (!(mean > 0) || !isfinite(mean + variance))
        fail(origin, "the cycles of machine %s add up to nothing usable", machine->name);
    return (PilotBound){machine->name, mean, sqrt(variance) / mean, sqrt(own_variance) / mean};
}
