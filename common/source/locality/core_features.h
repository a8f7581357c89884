/* The features of `bbv-profile --cores`: how many cores wait, whether the phase is serial, and with
 * --memory also those of features.h and how often lines pass between cores. Each is on the scale of
 * the cycles of all cores for one instruction of work, so a stall in a serial phase counts once for
 * every core. */
#ifndef PHASEKIT_LOCALITY_CORE_FEATURES_H
#define PHASEKIT_LOCALITY_CORE_FEATURES_H

#include "common/source/locality/features.h"

typedef struct CoreFeatures CoreFeatures;

void core_features_add_names(Names *names, bool memory);

CoreFeatures *core_features_new(unsigned cores, bool memory);
void core_features_free(CoreFeatures *features);

void core_features_add(CoreFeatures *features, unsigned core, const uint64_t *touches,
                       size_t count);
/* `slots` is how many instructions all the cores could have run in the time that `work` took.
 * Returns one value for each name, valid until the next call. */
const float *core_features_end_interval(CoreFeatures *features, uint64_t work, uint64_t slots);

#endif
