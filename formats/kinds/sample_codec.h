/* The sample frame's fields. Reading checks the sample against its population, and fails the tool
 * where they disagree. The caller frees the sample. */
#ifndef PHASEKIT_KINDS_SAMPLE_CODEC_H
#define PHASEKIT_KINDS_SAMPLE_CODEC_H

#include "common/base/bytes.h"
#include "common/sampling/stats/sample.h"

void put_sample(Buffer *out, const Sample *sample);
void get_sample(Cursor *in, const Population *population, Sample *sample);

#endif
