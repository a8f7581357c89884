#include "common/source/locality/core_features.h"

#include "common/base/alloc.h"

enum { WAITING, SERIAL, SHARING, FIRST_OF_MEMORY };
/* About what the private caches hold together. */
enum { TRACKED_LINES = 1 << 13 };

static const double CYCLES_PER_SLOT = 0.25, CYCLES_PER_TRADE = 20;
/* `serial` is a mark and no cost. It is set where fewer threads than this work at a time. */
static const double MARK = 0.001, LEAST_PARALLELISM = 1.5;

typedef struct {
    uint64_t line, holders; /* a bit for each core */
    bool written;
} Holding;

struct CoreFeatures {
    Features *memory; /* NULL if those are not wanted */
    Holding lines[TRACKED_LINES];
    uint64_t trades;
    unsigned cores;
    float values[FIRST_OF_MEMORY + FEATURE_COUNT];
};

void core_features_add_names(Names *names, bool memory)
{
    names_add(names, "waiting");
    names_add(names, "serial");
    if (!memory)
        return;
    names_add(names, "sharing");
    features_add_names(names);
}

CoreFeatures *core_features_new(unsigned cores, bool memory)
{
    CoreFeatures *features = xcalloc(1, sizeof *features);
    features->cores = cores;
    features->memory = memory ? features_new() : NULL;
    return features;
}

void core_features_free(CoreFeatures *features)
{
    if (features->memory)
        features_free(features->memory);
    free(features);
}

void core_features_add(CoreFeatures *features, unsigned core, const uint64_t *touches, size_t count)
{
    if (!features->memory)
        return;
    features_add(features->memory, touches, count);
    uint64_t own = UINT64_C(1) << core;
    for (size_t i = 0; i < count; i++) {
        uint64_t line = touches[i] >> LINE_SHIFT;
        Holding *holding = &features->lines[line % TRACKED_LINES];
        if (holding->line != line)
            *holding = (Holding){line, own, false};
        bool stores = touches[i] & RECENCY_DIRTY;
        features->trades +=
            stores ? holding->holders != own : holding->written && !(holding->holders & own);
        holding->holders = stores ? own : holding->holders | own;
        holding->written |= stores;
    }
}

const float *core_features_end_interval(CoreFeatures *features, uint64_t work, uint64_t slots)
{
    double stretch = (double)slots / (double)work;
    features->values[WAITING] = (float)((stretch - 1) * CYCLES_PER_SLOT);
    features->values[SERIAL] = features->cores / stretch < LEAST_PARALLELISM ? (float)MARK : 0;
    if (!features->memory)
        return features->values;
    features->values[SHARING] =
        (float)(stretch * CYCLES_PER_TRADE * (double)features->trades / (double)work);
    features->trades = 0;
    const float *stalls = features_end_interval(features->memory, work);
    for (size_t i = 0; i < FEATURE_COUNT; i++)
        features->values[FIRST_OF_MEMORY + i] = (float)(stretch * stalls[i]);
    return features->values;
}
