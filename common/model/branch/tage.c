/* TAGE (Seznec and Michaud, 2006): a bimodal base, and tagged tables indexed by ever longer
 * histories, of which the longest that matches predicts. */
#include "common/model/branch/direction.h"

#include <math.h>

enum {
    SHORTEST_HISTORY = 4,
    HISTORY_RING = 2 * TAGE_MAX_HISTORY,
    TAG_BITS = 11,
    VOTE_MAX = 3, /* three bits, signed */
    USEFUL_MAX = 3,
    TRUST_MAX = 7,
    AGEING_PERIOD = 1 << 18,
};

typedef struct {
    uint16_t tag; /* 0 while empty */
    int8_t vote;  /* taken unless negative */
    uint8_t useful;
} Entry;

/* One table's history, folded to the widths of its index and its tag. */
typedef struct {
    unsigned length;
    uint32_t index, tag, short_tag;
} Folds;

typedef struct {
    bool ready;
    unsigned index_bits;
    Folds folds[TAGE_MAX_TABLES];
    uint8_t outcomes[HISTORY_RING];
    uint64_t seen, predicted;
    int8_t distrust_new; /* unless negative, a new entry yields to the next match */
} Tage;

/* What the tagged tables hold for one branch. */
typedef struct {
    Entry *entries[TAGE_MAX_TABLES];
    uint16_t tags[TAGE_MAX_TABLES];
    int count, provider, alternate; /* -1 stands for the base */
} Lookup;

static void add_tables(Direction *direction)
{
    direction_add_table(direction, direction->config.entries, sizeof(Counter));
    for (uint64_t i = 0; i < direction->config.tage_tables; i++)
        direction_add_table(direction, direction->config.tage_entries, sizeof(Entry));
}

static Tage *state_of(Direction *direction)
{
    Tage *tage = direction->state;
    if (tage->ready)
        return tage;
    const BranchConfig *config = &direction->config;
    double growth = (double)config->tage_history_bits / SHORTEST_HISTORY;
    for (uint64_t i = 0; i < config->tage_tables; i++) {
        double step = (double)i / (double)(config->tage_tables - 1);
        tage->folds[i].length = (unsigned)lround(SHORTEST_HISTORY * pow(growth, step));
    }
    tage->index_bits = (unsigned)__builtin_ctzll(config->tage_entries);
    tage->ready = true;
    return tage;
}

static uint32_t fold(uint32_t folded, unsigned width, unsigned length, bool newest, bool expired)
{
    folded = (folded << 1 | newest) ^ (uint32_t)expired << length % width;
    return (folded ^ folded >> width) & ((1u << width) - 1);
}

static void remember(Tage *tage, size_t tables, bool outcome)
{
    tage->outcomes[++tage->seen % HISTORY_RING] = outcome;
    for (Folds *folds = tage->folds; folds < tage->folds + tables; folds++) {
        bool expired = tage->outcomes[(tage->seen - folds->length) % HISTORY_RING];
        folds->index = fold(folds->index, tage->index_bits, folds->length, outcome, expired);
        folds->tag = fold(folds->tag, TAG_BITS, folds->length, outcome, expired);
        folds->short_tag = fold(folds->short_tag, TAG_BITS - 1, folds->length, outcome, expired);
    }
}

static void look_up(Direction *direction, const Tage *tage, uint64_t site, Lookup *lookup)
{
    lookup->count = (int)direction->config.tage_tables;
    lookup->provider = lookup->alternate = -1;
    for (int i = 0; i < lookup->count; i++) {
        const Folds *folds = &tage->folds[i];
        uint64_t tag = site ^ folds->tag ^ folds->short_tag << 1;
        lookup->tags[i] = (uint16_t)((tag & ((1u << TAG_BITS) - 1)) + 1);
        lookup->entries[i] =
            DIRECTION_ENTRY(direction, i + 1, Entry, site ^ site >> (i + 2) ^ folds->index);
        if (lookup->entries[i]->tag == lookup->tags[i]) {
            lookup->alternate = lookup->provider;
            lookup->provider = i;
        }
    }
}

static void nudge(int8_t *value, bool up, int max)
{
    *value = (int8_t)(*value + (up && *value < max) - (!up && *value >= -max));
}

/* Claims an entry with a longer history than the provider's, or else wears them all down. */
static void allocate(const Tage *tage, Lookup *lookup, bool taken)
{
    int first = lookup->provider + 1;
    /* Sometimes skipping one keeps two branches from evicting each other for ever. */
    if (first + 1 < lookup->count && tage->predicted % 3 == 0)
        first++;
    for (int i = first; i < lookup->count; i++) {
        if (lookup->entries[i]->useful == 0) {
            *lookup->entries[i] = (Entry){.tag = lookup->tags[i], .vote = taken ? 0 : -1};
            return;
        }
    }
    for (int i = first; i < lookup->count; i++)
        lookup->entries[i]->useful--;
}

static void age(Direction *direction)
{
    for (size_t i = 1; i < direction->table_count; i++)
        for (size_t entry = 0; entry < direction->config.tage_entries; entry++)
            ((Entry *)table_payload(&direction->tables[i], entry))->useful /= 2;
}

static bool consult_provider(Tage *tage, Entry *provider, bool alternate, bool taken)
{
    bool vote = provider->vote >= 0;
    bool is_new = provider->useful == 0 && (provider->vote == 0 || provider->vote == -1);
    bool prediction = is_new && tage->distrust_new >= 0 ? alternate : vote;
    if (vote != alternate) {
        if (is_new)
            nudge(&tage->distrust_new, alternate == taken, TRUST_MAX);
        if (vote == taken)
            provider->useful += provider->useful < USEFUL_MAX;
        else
            provider->useful -= provider->useful > 0;
    }
    nudge(&provider->vote, taken, VOTE_MAX);
    return prediction;
}

static bool predict(Direction *direction, uint64_t site, bool taken)
{
    Tage *tage = state_of(direction);
    Lookup lookup;
    look_up(direction, tage, site, &lookup);
    Counter *base = DIRECTION_ENTRY(direction, 0, Counter, site);
    bool prediction, longest_vote;
    if (lookup.provider < 0) {
        prediction = longest_vote = counter_train(direction, base, taken);
    } else {
        Entry *provider = lookup.entries[lookup.provider];
        bool alternate = lookup.alternate < 0 ? counter_is_high(direction, *base)
                                              : lookup.entries[lookup.alternate]->vote >= 0;
        if (lookup.alternate < 0 && provider->useful == 0)
            counter_train(direction, base, taken);
        longest_vote = provider->vote >= 0;
        prediction = consult_provider(tage, provider, alternate, taken);
    }
    if (prediction != taken && longest_vote != taken)
        allocate(tage, &lookup, taken);
    if (++tage->predicted % AGEING_PERIOD == 0)
        age(direction);
    remember(tage, direction->config.tage_tables, taken);
    return prediction;
}

/* A jump's outcome says nothing, so a bit of its address stands for the path. */
static void see_jump(Direction *direction, uint64_t site)
{
    remember(state_of(direction), direction->config.tage_tables, (site ^ site >> 2) & 1);
}

const DirectionKind tage_predictor = {.name = "tage",
                                      .state_bytes = sizeof(Tage),
                                      .add_tables = add_tables,
                                      .predict = predict,
                                      .see_jump = see_jump};
