/* The features of `bbv-profile --memory`: how far back an interval reaches for its data.
 *
 * Each is a number of events per instruction, times a nominal cost in cycles, so that the distance
 * between two intervals' features is on the scale of a difference in CPI. bbv-profile(1) lists
 * them. They depend on no machine file. */
#ifndef PHASEKIT_LOCALITY_FEATURES_H
#define PHASEKIT_LOCALITY_FEATURES_H

#include "common/base/names.h"
#include "common/source/locality/touches.h"

/* A source may drop the touches that hit in a direct-mapped filter of up to this many lines. */
enum { FEATURES_FILTER_LINES = 128 };

enum { FEATURE_COUNT = 20 };

typedef struct Features Features;

void features_add_names(Names *names);

Features *features_new(void);
void features_free(Features *features);

void features_add(Features *features, const uint64_t *touches, size_t count);
/* Ends an interval. Returns one value for each name, valid until the next call. */
const float *features_end_interval(Features *features, uint64_t instructions);

#endif
