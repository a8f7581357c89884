/* Four tiers of stacks, each with eight times the sets of the one before, give the misses of every
 * size from 8 KiB to 32 MiB. Nothing is sampled, so short intervals have no sampling noise. Only
 * what lies deep in one tier goes on to the next, as in a hierarchy of caches. */
#include "common/locality/features.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/locality/bitset.h"
#include "common/locality/stacks.h"

typedef enum { TIER_64K, TIER_512K, TIER_4M, TIER_32M, TIER_PAGES, TIER_NEW, TIER_COUNT } Tier;

enum { LOADS = 0, STORES = RECENCY_DIRTY, FETCHES = RECENCY_CODE, KINDS };
enum { FIRST_SET_BITS = 6, TIER_STEP_BITS = 3, PASSED_ON_DEPTH = 8, PAGE_SHIFT = 12 };
enum { BATCH = 2048 };

/* A feature counts the touches of some kinds that lay at `depth` or deeper in a tier. The costs of
 * successive sizes add up: a load that misses all sizes to 256 KiB has cost 15 cycles so far. */
static const struct {
    const char *name;
    Tier tier;
    unsigned depth, kinds;
    float cycles;
} table[] = {
    {"load-8KiB", TIER_64K, 2, 1 << LOADS, 1},
    {"load-16KiB", TIER_64K, 4, 1 << LOADS, 2},
    {"load-32KiB", TIER_64K, 8, 1 << LOADS, 2},
    {"load-64KiB", TIER_64K, 16, 1 << LOADS, 1},
    {"load-128KiB", TIER_512K, 4, 1 << LOADS, 3},
    {"load-256KiB", TIER_512K, 8, 1 << LOADS, 12},
    {"load-512KiB", TIER_512K, 16, 1 << LOADS, 12},
    {"load-1MiB", TIER_4M, 4, 1 << LOADS, 12},
    {"load-2MiB", TIER_4M, 8, 1 << LOADS, 12},
    {"load-4MiB", TIER_4M, 16, 1 << LOADS, 8},
    {"load-8MiB", TIER_32M, 4, 1 << LOADS, 8},
    {"load-16MiB", TIER_32M, 8, 1 << LOADS, 8},
    {"load-32MiB", TIER_32M, 16, 1 << LOADS, 8},
    {"store-32KiB", TIER_64K, 8, 1 << STORES, 2},
    {"store-256KiB", TIER_512K, 8, 1 << STORES, 12},
    {"store-2MiB", TIER_4M, 8, 1 << STORES, 12},
    {"store-16MiB", TIER_32M, 8, 1 << STORES, 8},
    {"fetch-16KiB", TIER_64K, 4, 1 << FETCHES, 6},
    {"fetch-32KiB", TIER_64K, 8, 1 << FETCHES, 6},
    {"fetch-256KiB", TIER_512K, 8, 1 << FETCHES, 40},
    {"pages-1024", TIER_PAGES, 16, 1 << LOADS | 1 << STORES | 1 << FETCHES, 4},
    {"new-lines", TIER_NEW, 1, 1 << LOADS | 1 << STORES | 1 << FETCHES, 8},
};

struct Features {
    Stack first[2][1 << FIRST_SET_BITS]; /* for data and for code */
    Stack second[1 << (FIRST_SET_BITS + TIER_STEP_BITS)];
    Stack third[1 << (FIRST_SET_BITS + 2 * TIER_STEP_BITS)];
    Stack fourth[1 << (FIRST_SET_BITS + 3 * TIER_STEP_BITS)];
    Stack pages[1 << FIRST_SET_BITS];
    BitSet ever_touched;
    uint64_t counts[TIER_COUNT][STACK_DEPTH + 1][RECENCY_MARKS + 1];
    float values[COUNT_OF(table)];
};

void features_add_names(Names *names)
{
    for (size_t i = 0; i < COUNT_OF(table); i++)
        names_add(names, table[i].name);
}

Features *features_new(void)
{
    return xcalloc_aligned(1, sizeof(Features));
}

void features_free(Features *features)
{
    bitset_free(&features->ever_touched);
    free(features);
}

/* Counts touches by their depth in a tier, and copies the deep ones to `deep`, which may be
 * `touches`. Taking a tier at a time keeps the loop free of unpredictable branches. */
static inline size_t sift(Features *features, Tier tier, Stack *stacks, const uint64_t *touches,
                          size_t count, uint64_t *deep)
{
    unsigned set_bits = FIRST_SET_BITS + (tier == TIER_PAGES ? 0 : tier * TIER_STEP_BITS);
    unsigned shift = tier == TIER_PAGES ? PAGE_SHIFT : LINE_SHIFT;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t touch = touches[i];
        bool apart = tier == TIER_64K && touch & RECENCY_CODE;
        unsigned depth = stack_touch(apart ? features->first[1] : stacks, set_bits, touch >> shift);
        features->counts[tier][depth][touch & RECENCY_MARKS]++;
        deep[kept] = touch;
        kept += depth >= PASSED_ON_DEPTH;
    }
    return kept;
}

static void add_batch(Features *features, const uint64_t *touches, size_t count)
{
    uint64_t deep[BATCH], unused[BATCH];
    count = sift(features, TIER_64K, features->first[0], touches, count, deep);
    count = sift(features, TIER_512K, features->second, deep, count, deep);
    sift(features, TIER_PAGES, features->pages, deep, count, unused);
    count = sift(features, TIER_4M, features->third, deep, count, deep);
    count = sift(features, TIER_32M, features->fourth, deep, count, deep);
    for (size_t i = 0; i < count; i++) {
        bool is_new = bitset_add(&features->ever_touched, deep[i] >> LINE_SHIFT);
        features->counts[TIER_NEW][is_new][deep[i] & RECENCY_MARKS]++;
    }
}

void features_add(Features *features, const uint64_t *touches, size_t count)
{
    for (size_t done = 0; done < count; done += BATCH)
        add_batch(features, touches + done, count - done < BATCH ? count - done : BATCH);
}

const float *features_end_interval(Features *features, uint64_t instructions)
{
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        uint64_t events = 0;
        for (unsigned depth = table[i].depth; depth <= STACK_DEPTH; depth++)
            for (unsigned kind = 0; kind < KINDS; kind++)
                if (table[i].kinds >> kind & 1)
                    events += features->counts[table[i].tier][depth][kind];
        features->values[i] = (float)((double)events * table[i].cycles / (double)instructions);
    }
    memset(features->counts, 0, sizeof features->counts);
    return features->values;
}
