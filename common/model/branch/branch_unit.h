/* All of a core's control-flow prediction: direction, branch target buffer, return stack and
 * indirect targets. It learns each outcome at once, and never sees a wrong path.
 *
 * The holder owns a BranchUnit and releases it with branch_unit_free. Only allocation can fail. */
#ifndef PHASEKIT_BRANCH_BRANCH_UNIT_H
#define PHASEKIT_BRANCH_BRANCH_UNIT_H

#include "common/model/branch/direction.h"
#include "common/source/sift.h"

typedef enum {
    PREDICTED,
    FIXED_AT_DECODE, /* a direct transfer whose target fetch did not know */
    MISPREDICTED,
} Prediction;

typedef enum {
    PREDICTOR_BRANCH,
    PREDICTOR_BTB,
    PREDICTOR_RETURN,
    PREDICTOR_INDIRECT,
    PREDICTOR_COUNT
} Predictor;

typedef struct {
    uint64_t accesses, misses, unwarmed;
} PredictorCounts;

enum { INDIRECT_PATH_LENGTH = 3, BRANCH_MOST_LEAD = 4096 };

typedef struct BranchUnit BranchUnit;
struct BranchUnit {
    Direction direction;
    Table btb, returns, indirect;
    size_t return_top;
    uint64_t path[INDIRECT_PATH_LENGTH]; /* the latest indirect targets, newest first */
    PredictorCounts counts[PREDICTOR_COUNT];
    uint64_t cold_mispredictions; /* of conditional branches that met an unwarmed entry */
    const BranchUnit *leader;     /* or NULL */
    uint8_t *told;                /* a leader's latest Predictions, as a ring; else NULL */
    size_t place;                 /* in that ring, or in the leader's */
};

void branch_unit_init(BranchUnit *unit, const BranchConfig *config);
void branch_unit_free(BranchUnit *unit);
/* Cold again, with its counts at zero. */
void branch_unit_reset(BranchUnit *unit);
void branch_unit_set_warm(BranchUnit *unit, bool warm);
/* If both are new and alike, `unit` from now on only repeats `leader`, whose counts are its own
 * too. The leader must see the same transfers first, and at most BRANCH_MOST_LEAD sooner. */
bool branch_unit_follow(BranchUnit *unit, BranchUnit *leader);

/* Predicts a control transfer, and learns from it. */
Prediction branch_unit_predict(BranchUnit *unit, const Insn *insn);
/* The same for each of the transfers. `predictions` gets a Prediction for each. */
void branch_unit_predict_all(BranchUnit *unit, const Sifted *sifted, uint8_t *predictions);
/* And without them, in functional warming. */
void branch_unit_warm(BranchUnit *unit, const Sifted *sifted);

#endif
