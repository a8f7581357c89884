#include "common/stats/strata_space.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"

/* Each part's standard deviation, where the code's is 1. */
static const double FEATURE_SCALE = 1;
static const double GUIDE_SCALE = 1;
/* The same code changes speed as its data grows, and neighbours in time have like data. */
static const double TIME_SCALE = 0.1;

/* Scales `count` dimensions together, from `first` on. A constant part stays as it is. */
static void rescale(Space *space, size_t first, size_t count, double deviation)
{
    float *end = space->coordinates + space->count * space->dimensions;
    double variance = 0, n = (double)space->count;
    for (size_t d = first; d < first + count; d++) {
        double mean = 0;
        for (const float *place = space->coordinates; place < end; place += space->dimensions)
            mean += place[d];
        mean /= n;
        for (float *place = space->coordinates; place < end; place += space->dimensions) {
            place[d] = (float)fmax(-FLT_MAX, fmin(place[d] - mean, FLT_MAX));
            variance += (double)place[d] * place[d] / n;
        }
    }
    double factor = variance > 0 ? deviation / sqrt(variance) : 1;
    for (float *place = space->coordinates; place < end; place += space->dimensions)
        for (size_t d = first; d < first + count; d++)
            place[d] = (float)(place[d] * factor);
}

Space strata_space(const Space *profile, const Guide *guide)
{
    size_t own = profile->dimensions, code = profile->code_dimensions,
           guides = guide->machine_count;
    Space space = {.count = profile->count, .dimensions = own + guides + 1};
    space.coordinates = xcalloc(space.count, space.dimensions * sizeof(float));
    for (size_t i = 0; i < space.count; i++) {
        float *place = space.coordinates + i * space.dimensions;
        memcpy(place, profile->coordinates + i * own, own * sizeof(float));
        for (size_t m = 0; m < guides; m++)
            place[own + m] = (float)guide->costs[i * guides + m];
        place[own + guides] = (float)i;
    }
    rescale(&space, 0, code, 1);
    rescale(&space, code, own - code, FEATURE_SCALE);
    rescale(&space, own, guides, GUIDE_SCALE);
    rescale(&space, own + guides, 1, TIME_SCALE);
    return space;
}
