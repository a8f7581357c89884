/* Four tiers of stacks, each with many more sets than the one before, give the misses of every
 * size from 8 KiB to 32 MiB. Nothing is sampled, so short intervals have no sampling noise. Only
 * what lies deep in one tier goes on to the next, as in a hierarchy of caches. */
#include "common/source/locality/features.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/source/locality/bitset.h"
#include "common/source/locality/stacks.h"

/* Named by the largest size that each tells. */
typedef enum { TIER_32K, TIER_256K, TIER_2M, TIER_32M, TIER_NEW, TIER_COUNT } Tier;

enum { LOADS = 1 << 0, STORES = 1 << RECENCY_DIRTY, FETCHES = 1 << RECENCY_CODE };
enum { BATCH = 2048 };

static const unsigned set_bits[TIER_NEW] = {6, 9, 12, 16};

/* A feature counts the touches of some kinds that lay at `depth` or deeper in a tier. The costs of
 * successive sizes add up: a load that misses in every size up to 128 KiB has cost 9 cycles. */
static const struct {
    const char *name;
    Tier tier;
    unsigned depth, kinds;
    float cycles;
} table[] = {
    {"load-8KiB", TIER_32K, 2, LOADS, 1},
    {"load-16KiB", TIER_32K, 4, LOADS, 2},
    {"load-32KiB", TIER_32K, 8, LOADS, 2},
    {"load-64KiB", TIER_256K, 2, LOADS, 1},
    {"load-128KiB", TIER_256K, 4, LOADS, 3},
    {"load-256KiB", TIER_256K, 8, LOADS, 12},
    {"load-512KiB", TIER_2M, 2, LOADS, 12},
    {"load-1MiB", TIER_2M, 4, LOADS, 12},
    {"load-2MiB", TIER_2M, 8, LOADS, 12},
    {"load-4MiB", TIER_32M, 1, LOADS, 8},
    {"load-8MiB", TIER_32M, 2, LOADS, 8},
    {"load-16MiB", TIER_32M, 4, LOADS, 8},
    {"load-32MiB", TIER_32M, 8, LOADS, 8},
    {"store-32KiB", TIER_32K, 8, STORES, 2},
    {"store-256KiB", TIER_256K, 8, STORES, 12},
    {"store-2MiB", TIER_2M, 8, STORES, 12},
    {"store-16MiB", TIER_32M, 4, STORES, 8},
    {"fetch-32KiB", TIER_32K, 8, FETCHES, 8},
    {"fetch-256KiB", TIER_256K, 8, FETCHES, 40},
    {"new-lines", TIER_NEW, 1, LOADS | STORES | FETCHES, 8},
};

_Static_assert(COUNT_OF(table) == FEATURE_COUNT, "the header counts the rows");

struct Features {
    Stack *stacks[TIER_NEW]; /* the first tier has sets for data, then as many for code */
    BitSet ever_touched;
    uint64_t missed[BATCH];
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
    Features *features = xcalloc(1, sizeof *features);
    for (Tier tier = 0; tier < TIER_NEW; tier++)
        features->stacks[tier] =
            xcalloc_aligned((size_t)1 << (set_bits[tier] + (tier == TIER_32K)), sizeof(Stack));
    return features;
}

void features_free(Features *features)
{
    for (Tier tier = 0; tier < TIER_NEW; tier++)
        free(features->stacks[tier]);
    bitset_free(&features->ever_touched);
    free(features);
}

/* Counts touches by their depth in a tier, and copies those that it lacked to `missed`, which may
 * be `touches`. Taking a tier at a time keeps the loop free of unpredictable branches. */
__attribute__((always_inline)) static inline size_t
sift(Features *features, Tier tier, const uint64_t *touches, size_t count, uint64_t *missed)
{
    Stack *stacks = features->stacks[tier];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t touch = touches[i];
        size_t side = tier == TIER_32K ? (touch & RECENCY_CODE) / RECENCY_CODE : 0;
        unsigned depth =
            stack_touch(stacks + (side << set_bits[tier]), set_bits[tier], touch >> LINE_SHIFT);
        features->counts[tier][depth][touch & RECENCY_MARKS]++;
        missed[kept] = touch;
        kept += depth / STACK_DEPTH;
    }
    return kept;
}

static void add_batch(Features *features, const uint64_t *touches, size_t count)
{
    uint64_t *deep = features->missed;
    count = sift(features, TIER_32K, touches, count, deep);
    count = sift(features, TIER_256K, deep, count, deep);
    count = sift(features, TIER_2M, deep, count, deep);
    count = sift(features, TIER_32M, deep, count, deep);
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
            for (unsigned kind = 0; kind <= RECENCY_MARKS; kind++)
                if (table[i].kinds >> kind & 1)
                    events += features->counts[table[i].tier][depth][kind];
        features->values[i] = (float)((double)events * table[i].cycles / (double)instructions);
    }
    memset(features->counts, 0, sizeof features->counts);
    return features->values;
}
