/* How the measured units were drawn, as an estimator needs it. A Design owns its arrays. */
#ifndef PHASEKIT_STATS_DESIGN_H
#define PHASEKIT_STATS_DESIGN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What the features foretell of a stratum's variance. Zeroed if they were not asked. */
typedef struct {
    double spread;    /* its deviation, on a scale common to all strata */
    double looseness; /* its members' squared distance from its centre, over that from the run's */
} Outlook;

/* Units whose spread about their own mean gives a part of the variance: as a rule, a stratum. */
typedef struct {
    size_t drawn;
    double units; /* that they were drawn from */
    Outlook outlook;
    double leverage; /* the share of their variance that a calibration has fitted away by chance */
} Group;

/* What a calibration has fitted. The places are centred and whitened, so that a variable's slopes
 * are simply the sum of its values times the places and the says. */
typedef struct {
    size_t dimensions; /* 0 if the design is not calibrated */
    double *places;    /* unit by unit */
    double *says;      /* each unit's share in the fit */
} Regression;

typedef struct {
    size_t count;     /* of the units measured */
    double *weights;  /* how many units each stands for, on any scale */
    uint32_t *member; /* each unit's group */
    Group *groups;    /* none if the design supports no interval */
    size_t group_count;
    Regression regression;
} Design;

/* Whether every unit was measured. */
bool design_is_census(const Design *design);
void regression_free(Regression *regression);
void design_free(Design *design);

#endif
