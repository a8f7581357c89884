/* The intervals chosen for simulation, and the design by which they were drawn.
 * A zeroed Sample is empty, and owns its arrays. */
#ifndef PHASEKIT_STATS_SAMPLE_H
#define PHASEKIT_STATS_SAMPLE_H

#include "common/stats/population.h"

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
} Sample;

/* Every interval, weighted by its instructions. */
Sample sample_of_all(const Population *population);
/* The point that begins at `interval`, or NULL. */
const Point *sample_find(const Sample *sample, uint64_t interval);
void sample_free(Sample *sample);

#endif
