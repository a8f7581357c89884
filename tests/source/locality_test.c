/* The analyses of locality, against naive lists and closed forms. */
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/source/locality/bitset.h"
#include "common/source/locality/features.h"
#include "common/source/locality/history.h"
#include "common/source/locality/stacks.h"
#include "tests/support/check.h"

#define BASE UINT64_C(0x7f1234500000)

/* Moves the key to the front of a list of `count`, pushing out the last. Returns where it was. */
static size_t move_to_front(uint64_t *list, size_t count, uint64_t key)
{
    size_t depth = 0;
    while (depth < count && list[depth] != key)
        depth++;
    memmove(list + 1, list, (depth < count ? depth : count - 1) * sizeof *list);
    list[0] = key;
    return depth;
}

TEST(stacks_give_lru_depths)
{
    Stack stacks[4] = {0};
    uint64_t lists[4][STACK_DEPTH] = {0};
    Rng rng = rng_seeded(1, 0);
    for (int i = 0; i < 100000; i++) {
        uint64_t key = BASE + rng_below(&rng, 100);
        CHECK_EQ(stack_touch(stacks, 2, key), move_to_front(lists[key % 4], STACK_DEPTH, key));
    }
}

static float feature(const float *values, const char *name)
{
    Names names = {0};
    features_add_names(&names);
    size_t index = names_find(&names, name);
    names_free(&names);
    CHECK(index != NAME_ABSENT);
    return values[index];
}

/* An interval of one touch for each instruction, going once through `bytes`. */
static const float *sweep(Features *features, uint64_t bytes, unsigned mark)
{
    size_t count = bytes / RECENCY_LINE_BYTES;
    uint64_t *touches = xcalloc(count, sizeof *touches);
    for (size_t i = 0; i < count; i++)
        touches[i] = touch_of(BASE + i * RECENCY_LINE_BYTES, mark);
    features_add(features, touches, count);
    free(touches);
    return features_end_interval(features, count);
}

static float load_feature(const float *values, uint64_t kib)
{
    char *name = kib < 1024 ? xasprintf("load-%uKiB", (unsigned)kib)
                            : xasprintf("load-%uMiB", (unsigned)(kib / 1024));
    float value = feature(values, name);
    free(name);
    return value;
}

TEST(a_repeated_sweep_misses_in_just_the_smaller_caches)
{
    for (uint64_t swept = 8; swept <= 64 << 10; swept *= 2) {
        Features *features = features_new();
        const float *values = sweep(features, swept << 10, 0);
        CHECK(feature(values, "new-lines") > 0);
        float all_missing = load_feature(values, 8);
        values = sweep(features, swept << 10, 0);
        CHECK(feature(values, "new-lines") == 0);
        CHECK(swept == 8 || load_feature(values, 8) == all_missing);
        for (uint64_t size = 8; size <= 32 << 10; size *= 2)
            CHECK_THAT((load_feature(values, size) > 0) == (size < swept), "%u KiB in %u KiB",
                       (unsigned)swept, (unsigned)size);
        features_free(features);
    }
}

TEST(loads_stores_and_fetches_count_apart)
{
    Features *features = features_new();
    const float *values = sweep(features, 1 << 20, RECENCY_DIRTY);
    CHECK(feature(values, "store-256KiB") > 0 && feature(values, "load-256KiB") == 0);
    values = sweep(features, 1 << 20, RECENCY_CODE);
    CHECK(feature(values, "fetch-256KiB") > 0 && feature(values, "store-256KiB") == 0);
    features_free(features);
}

/* Touches of `lines` scattered lines, the odd ones code. Stores go to every fourth. */
static uint64_t random_touch(Rng *rng, uint64_t lines)
{
    uint64_t line = rng_below(rng, 1 + rng_below(rng, lines));
    unsigned mark = line % 2 ? RECENCY_CODE : line % 4 == 0 ? RECENCY_DIRTY : 0;
    return touch_of(BASE + line * 40000, mark);
}

static void check_history(uint64_t lines, uint64_t capacity, size_t kept)
{
    History *history = history_new(capacity);
    uint64_t *newest_first = xcalloc(lines, sizeof *newest_first);
    Rng rng = rng_seeded(lines, capacity);
    for (int i = 1; i <= 200000; i++) {
        uint64_t touch = random_touch(&rng, lines);
        history_add(history, &touch, 1);
        move_to_front(newest_first, lines, touch);
        if (i % 100000)
            continue;
        const RecencyList *order = &history_order(history)->lines;
        CHECK_EQ(order->count, kept);
        CHECK_EQ(order->complete, kept == lines);
        for (size_t age = 0; age < kept; age++)
            CHECK_EQ(order->entries[kept - 1 - age], newest_first[age]);
    }
    free(newest_first);
    history_free(history);
}

TEST(history_is_the_lru_order_up_to_its_capacity)
{
    check_history(60, 1 << 20, 60);
    check_history(60, 40 * RECENCY_LINE_BYTES, 60);
    check_history(200, 40 * RECENCY_LINE_BYTES, 60);
}

TEST(history_keeps_marks_and_orders_pages)
{
    History *history = history_new(1 << 20);
    CHECK_EQ(history_order(history)->lines.count, 0);
    const uint64_t touches[] = {0x1040 | RECENCY_DIRTY, 0x1040 | RECENCY_CODE, 0x2000, 0x1040,
                                0x1080};
    const uint64_t lines[] = {0x1040 | RECENCY_CODE, 0x2000, 0x1040 | RECENCY_DIRTY, 0x1080};
    const uint64_t pages[] = {0x1000 | RECENCY_CODE, 0x2000, 0x1000 | RECENCY_DIRTY};
    history_add(history, touches, COUNT_OF(touches));
    const Recency *order = history_order(history);
    CHECK(order->lines.count == 4 && memcmp(order->lines.entries, lines, sizeof lines) == 0);
    CHECK(order->pages.count == 3 && memcmp(order->pages.entries, pages, sizeof pages) == 0);
    CHECK(order->lines.complete && order->pages.complete);
    history_free(history);
}

TEST(history_remembers_stores_and_pages_from_before_its_last_order)
{
    History *history = history_new(2 * RECENCY_LINE_BYTES); /* which keeps three lines */
    history_add(history, (const uint64_t[]){0x9000, 0x1000 | RECENCY_DIRTY, 0x2000}, 3);
    history_order(history);
    history_add(history, (const uint64_t[]){0x1000, 0x3000}, 2);
    const uint64_t pages[] = {0x9000, 0x2000, 0x1000 | RECENCY_DIRTY, 0x3000};
    const Recency *order = history_order(history);
    CHECK(order->lines.count == 3 &&
          memcmp(order->lines.entries, pages + 1, 3 * sizeof *pages) == 0);
    CHECK(order->pages.count == 4 && memcmp(order->pages.entries, pages, sizeof pages) == 0);
    CHECK(!order->lines.complete);
    history_free(history);
}

TEST(a_bitset_loses_just_the_range_removed)
{
    enum { KEYS = 3 << BITSET_BLOCK_SHIFT };
    static BitSet set;
    Rng rng = rng_seeded(1, 0);
    for (uint64_t key = 0; key < KEYS; key++)
        bitset_add(&set, BASE + key);
    for (int i = 0; i < 40; i++) {
        uint64_t first = i % 8 == 7 ? 0 : BASE + rng_below(&rng, KEYS);
        uint64_t last = (first ? first : BASE) + rng_below(&rng, UINT64_C(1) << i % 20);
        bitset_remove_range(&set, first, last);
        for (uint64_t key = BASE; key < BASE + KEYS; key++)
            CHECK_EQ(bitset_add(&set, key), key >= first && key <= last);
    }
    bitset_free(&set);
}
