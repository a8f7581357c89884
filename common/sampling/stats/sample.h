/* The intervals chosen for simulation, and the design by which they were drawn.
 * A zeroed Sample is empty, and owns its arrays. */
#ifndef PHASEKIT_STATS_SAMPLE_H
#define PHASEKIT_STATS_SAMPLE_H

#include "common/sampling/stats/calibration.h"
#include "common/sampling/stats/population.h"

enum { SAMPLE_DEFAULT_SIZE = 60 };

/* Streams hold these numbers: add methods, never renumber them. */
typedef enum {
    METHOD_SIMPOINT,
    METHOD_EARLY,
    METHOD_VARIANCE,
    METHOD_STRATIFIED,
    METHOD_RANDOM,
    METHOD_SECTIONS,
    METHOD_SYSTEMATIC,
    METHOD_ALL,
    METHOD_IMPORTED,    /* another tool's points and weights */
    METHOD_TRANSPARENT, /* drawn in one pass, to a budget */
    METHOD_MIX,         /* programs side by side on several cores: one point each */
    METHOD_COUNT
} Method;

extern const char *const method_names[METHOD_COUNT + 1];

typedef struct {
    uint64_t interval; /* the region's first; results are keyed by it */
    uint64_t span;     /* consecutive intervals in the region */
    uint32_t stratum;
    double weight; /* the share of the run's instructions that it stands for */
} Point;

typedef struct {
    uint64_t intervals, instructions;
} Stratum;

typedef struct {
    uint32_t k;
    double score;
} ClusterScore;

/* What a pilot run showed of one point per cluster on one machine. */
typedef struct {
    char *machine;
    double cpi;       /* the pilot's own estimate: mu */
    double deviation; /* of an estimate from one point per cluster: sigma / mu */
    double cpi_error; /* the standard error of mu, as a share of it */
} PilotBound;

typedef struct {
    Method method;
    uint64_t seed;
    Point *points; /* by rising interval, none twice */
    size_t point_count;
    Stratum *strata;
    size_t stratum_count;
    uint32_t *labels; /* each interval's stratum, where strata are clusters; else none */
    size_t label_count;
    ClusterScore *scores; /* of the clusterings tried */
    size_t score_count;

    /* An extended sample: `points` are yet to be simulated, and these were drawn in earlier rounds.
     * Strata and weights are those of both together. */
    Point *earlier;
    size_t earlier_count;
    uint64_t first_size; /* of the first round */

    /* Of a stratified sample, unless the first release drew it. */
    Outlook *outlooks;     /* NULL, or of each stratum */
    Covariates covariates; /* of the points of every round, by rising interval */

    uint64_t pilot_draws; /* from each cluster, if this is a pilot; else 0 */
    PilotBound *bounds;
    size_t bound_count;
} Sample;

/* Whether points are drawn by chance, so that their spread gives a confidence interval. */
bool sample_is_random(const Sample *sample);
/* Regions of the sample's span that fit in the stratum: what its points were drawn from. */
uint64_t stratum_units(const Stratum *stratum, uint64_t span);
uint64_t points_span(const Point *points, size_t count);

/* Every interval, weighted by its instructions. */
Sample sample_of_all(const Population *population);
/* The point that begins at `interval`, or NULL. */
const Point *sample_find(const Sample *sample, uint64_t interval);
/* The points of every round, by rising interval. The caller frees them. */
Point *sample_whole(const Sample *sample, size_t *count);
void points_sort(Point *points, size_t count);
/* One stratum for each label below `count`. Copies the labels. */
void sample_set_strata(Sample *sample, const Population *population, const uint32_t *labels,
                       size_t count);
/* How `points`, of the sample's strata, were drawn at random. If they are all of the sample's, by
 * rising interval, the design supports an interval and is calibrated. The caller frees it. */
Design sample_design(const Sample *sample, const Point *points, size_t count, uint64_t span,
                     bool whole);
/* Sorts the points and sets their weights, given that within a stratum all were equally likely. */
void sample_weigh_draws(Sample *sample, const Population *population);
/* Moves the points that `before` holds to `earlier`. False if the sample lacks any of them. */
bool sample_set_earlier(Sample *sample, const Sample *before);
/* The same design, with every point of `round` among those of `sample`. */
bool sample_extends(const Sample *sample, const Sample *round);
void sample_free(Sample *sample);

#endif
