#include "common/traced/stored/profile.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/map.h"
#include "common/base/progress.h"
#include "common/traced/stored/touch_filter.h"

enum { CACHED_LEADERS = 4096 };

typedef struct {
    uint64_t leader, number;
} Numbered;

struct TraceProfile {
    const ProfileRequest *request;
    uint64_t reported, filled; /* instructions in earlier intervals, and in this one */
    uint64_t length;           /* of this one, once it is full */
    Map numbers;
    Numbered cache[CACHED_LEADERS]; /* in front of the map */
    uint64_t *counts;               /* by number */
    size_t count_capacity;
    BlockCount *seen; /* in this interval; their counts are filled in at its end */
    size_t seen_count, seen_capacity;
    Features *features;
};

TraceProfile *trace_profile_new(const ProfileRequest *request)
{
    TraceProfile *profile = xcalloc(1, sizeof *profile);
    profile->request = request;
    profile->length = requested_length(request, 0);
    if (request->memory_features)
        profile->features = features_new();
    return profile;
}

static uint64_t number_of(TraceProfile *profile, uint64_t leader)
{
    uint64_t *number = map_insert(&profile->numbers, leader);
    if (!*number) {
        *number = profile->numbers.count;
        GROW(profile->counts, profile->count_capacity, *number + 1);
        GROW(profile->seen, profile->seen_capacity, *number);
        profile->counts[*number] = 0;
    }
    return *number;
}

static inline void add(TraceProfile *profile, uint64_t leader, uint64_t instructions)
{
    Numbered *cached = &profile->cache[leader % CACHED_LEADERS];
    if (cached->leader != leader || !cached->number)
        *cached = (Numbered){leader, number_of(profile, leader)};
    if (!profile->counts[cached->number])
        profile->seen[profile->seen_count++].block = cached->number;
    profile->counts[cached->number] += instructions;
}

static int by_block(const void *left, const void *right)
{
    const BlockCount *a = left, *b = right;
    return (a->block > b->block) - (a->block < b->block);
}

static void report(TraceProfile *profile)
{
    for (size_t i = 0; i < profile->seen_count; i++) {
        uint64_t *count = &profile->counts[profile->seen[i].block];
        profile->seen[i].instructions = *count;
        *count = 0;
    }
    qsort(profile->seen, profile->seen_count, sizeof *profile->seen, by_block);
    IntervalProfile interval = {profile->filled, profile->seen, profile->seen_count, NULL};
    if (profile->features)
        interval.features = features_end_interval(profile->features, profile->filled);
    profile->request->interval(profile->request->context, &interval);
    progress_advance(profile->filled);
    profile->reported += profile->filled;
    profile->filled = profile->seen_count = 0;
    profile->length = requested_length(profile->request, profile->reported);
}

static void advance(TraceProfile *profile, uint64_t instructions)
{
    profile->filled += instructions;
    INVARIANT(profile->filled <= profile->length);
    if (profile->filled == profile->length)
        report(profile);
}

void trace_profile_count(TraceProfile *profile, uint64_t leader, uint64_t instructions)
{
    add(profile, leader, instructions);
    advance(profile, instructions);
}

void trace_profile_touch(TraceProfile *profile, const uint64_t *touches, size_t count)
{
    features_add(profile->features, touches, count);
}

void trace_profile_walk(TraceProfile *profile, Walker *walker, TraceWriter *copy)
{
    TouchFilter filter = {0};
    for (Walk walk; (walk = walker_next(walker, profile->length - profile->filled)).count;) {
        for (size_t i = 0; i < walk.count; i++)
            if (walk.steps[i].block->instructions)
                add(profile, walk.steps[i].block->leader, walk.steps[i].block->instructions);
        if (profile->features) {
            touch_filter_apply(&filter, walk);
            features_add(profile->features, filter.touches, filter.count);
        }
        if (copy)
            trace_write(copy, walk);
        advance(profile, walk.instructions);
    }
    touch_filter_free(&filter);
}

uint64_t trace_profile_finish(TraceProfile *profile)
{
    if (profile->filled)
        report(profile);
    uint64_t instructions = profile->reported;
    if (profile->features)
        features_free(profile->features);
    map_free(&profile->numbers);
    free(profile->counts);
    free(profile->seen);
    free(profile);
    return instructions;
}
