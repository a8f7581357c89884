/* Decides what to translate, enters translated code, and works out where it left off. */
#include "common/guest/engine/jit/jit.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/guest/engine/jit/flow.h"
#include "common/guest/engine/jit/host.h"
#include "common/guest/engine/jit/translate.h"

enum {
    /* Interpreted runs before a piece is translated: they cost about what translating it does, and
     * show which way its branches go. */
    HOT_RUNS = 32,
    EAGER_HOT_RUNS = 2,
    HEAT_PER_RUN = 16,
    PROVEN_HEAT_PER_RUN = 16 * HEAT_PER_RUN, /* of a piece that was hot before a flush */
    /* A piece's first runs are a poor guide to its branches, and most code is never hot enough to
     * repay a large region. So regions are cheap ones until their root has run this often. */
    THOROUGH_RUNS = 20000,
    /* All is translated afresh, from the counts so far, once cheap regions have executed this many
     * instructions for each one that is translated; and then ever more rarely. */
    FIRST_REPLAN_RATIO = 1000,
    REPLAN_BACKOFF = 2,
    REPLAN_FIXED_COST = 2000,   /* in translated instructions */
    MAX_RETIRED_REGIONS = 2000, /* each is passed over by every later search for stale ones */
    CACHE_HALF_BYTES = 96 << 20,
    EAGER_CACHE_HALF_BYTES = 48 << 10,
};

typedef struct {
    JitRegion *region;
    RegionFlow *flow;
} Translation;

struct Jit {
    CodeCache cache;
    Runtime runtime;
    const PieceCache *pieces;
    Tally *tally;
    unsigned hot_runs, thorough_runs;
    Translation *translations;
    size_t region_count, region_capacity;
    Arena flows;
    RegionFlow **unsettled; /* scratch */
    size_t unsettled_capacity;
    uint32_t counter_count;
    uint64_t translated, executed_cheaply; /* instructions, since the last flush */
    uint64_t retired;                      /* regions, likewise */
    uint64_t replan_ratio;
    /* The link by which the last run left, in its mode, to be completed if its target is next. */
    Link loose_link;
    ObserveMode loose_mode;
    bool just_left; /* by a jump to a pc that had no region */
};

Jit *jit_create(const Isa *isa, AddressSpace *space, const PieceCache *pieces, Tally *tally,
                EngineKind kind)
{
    if (host_level() == HOST_FOREIGN || !space->backing.guarded)
        return NULL;
    bool eager = kind != ENGINE_KIND_JIT;
    bool modern = host_level() == HOST_MODERN && kind != ENGINE_KIND_JIT_EAGER_BASELINE;
    if (isa->lowering->needs_modern_host && !modern) {
        inform("the processor lacks AVX2, so the slow interpreter is used");
        return NULL;
    }
    Jit *jit = xcalloc(1, sizeof *jit);
    if (!code_cache_init(&jit->cache, eager ? EAGER_CACHE_HALF_BYTES : CACHE_HALF_BYTES,
                         space->backing.huge_pages)) {
        inform("the host refuses executable memory, so the slow interpreter is used");
        free(jit);
        return NULL;
    }
    runtime_init(&jit->runtime, &jit->cache, isa, space, modern);
    jit->pieces = pieces;
    jit->tally = tally;
    jit->replan_ratio = FIRST_REPLAN_RATIO;
    jit->hot_runs = eager ? EAGER_HOT_RUNS : HOT_RUNS;
    jit->thorough_runs = eager ? 0 : THOROUGH_RUNS;
    return jit;
}

void jit_destroy(Jit *jit)
{
    for (size_t i = 0; i < jit->region_count; i++)
        free(jit->translations[i].region);
    arena_free(&jit->flows);
    free(jit->translations);
    free(jit->unsettled);
    runtime_free(&jit->runtime);
    code_cache_free(&jit->cache);
    free(jit);
}

Hart *jit_hart(Jit *jit)
{
    return &jit->runtime.context->hart;
}

TouchLog *jit_touch_log(Jit *jit)
{
    return &jit->runtime.context->touches;
}

void jit_settle_counts(Jit *jit)
{
    Context *context = jit->runtime.context;
    size_t count = 0;
    uint8_t *end = context->entered + jit->region_count;
    for (uint8_t *at = context->entered; (at = memchr(at, 1, (size_t)(end - at))); at++) {
        *at = 0;
        GROW(jit->unsettled, jit->unsettled_capacity, count + 1);
        jit->unsettled[count++] = jit->translations[at - context->entered].flow;
    }
    flows_settle(jit->unsettled, count, jit->tally);
}

static DispatchSlot *slot_of(const Jit *jit, ObserveMode mode, const Piece *piece)
{
    return &jit->runtime.context->dispatch[mode][dispatch_slot(piece->pc)];
}

static void disconnect(Jit *jit, const JitRegion *region)
{
    region->nodes[0].piece->region[region->mode] = NULL;
    slot_of(jit, region->mode, region->nodes[0].piece)->tagged_pc = 0;
}

/* A long loop swaps in its own registers, and so has no say. */
static Assignment next_standard(const Jit *jit)
{
    Usage usage = {0};
    for (size_t i = 0; i < jit->region_count; i++) {
        const JitRegion *region = jit->translations[i].region;
        if (region->nodes[0].piece->heads_long_loop)
            continue;
        for (unsigned node = 0; node < region->node_count; node++)
            registers_weigh(jit->runtime.isa, region->nodes[node].piece,
                            flow_arrivals(jit->translations[i].flow, node), &usage);
    }
    return registers_adapt(&jit->runtime.standard, usage);
}

void jit_flush(Jit *jit)
{
    jit_settle_counts(jit);
    Assignment standard = next_standard(jit);
    for (size_t i = 0; i < jit->region_count; i++) {
        JitRegion *region = jit->translations[i].region;
        flow_credit_pieces(jit->translations[i].flow, region);
        for (unsigned node = 0; node < region->node_count; node++)
            region->nodes[node].piece->translated = false;
        disconnect(jit, region);
        free(region);
    }
    arena_free(&jit->flows);
    jit->region_count = jit->counter_count = 0;
    jit->translated = jit->executed_cheaply = jit->retired = 0;
    jit->loose_link.displacement = NULL;
    runtime_restart(&jit->runtime, &jit->cache, standard);
}

static bool holds_forgotten_piece(const JitRegion *region)
{
    for (unsigned node = 0; node < region->node_count; node++)
        if (region->nodes[node].piece->count == 0)
            return true;
    return false;
}

/* Other regions may be linked to a stale one, so its entry stays, and leads on to its successor. */
void jit_retire_stale_regions(Jit *jit)
{
    jit->loose_link.displacement = NULL;
    for (size_t i = 0; i < jit->region_count; i++) {
        JitRegion *region = jit->translations[i].region;
        if (!region->entry || !holds_forgotten_piece(region))
            continue;
        const Piece *root = region->nodes[0].piece;
        if (root->pc != root->block_pc || ++jit->retired > MAX_RETIRED_REGIONS) {
            jit_flush(jit);
            return;
        }
        disconnect(jit, region);
        translate_redirect(&jit->runtime, region);
        region->entry = NULL;
    }
}

static JitRegion *translate(Jit *jit, Piece *root, ObserveMode mode)
{
    if (code_cache_is_full(&jit->cache) || jit->region_count == MAX_REGIONS ||
        jit->counter_count > MAX_COUNTERS - REGION_MAX_NODES * EDGE_COUNT)
        jit_flush(jit);
    JitRegion *region = region_form(jit->runtime.isa, jit->pieces, root, mode,
                                    piece_runs(root) >= jit->thorough_runs, jit->counter_count);
    region->entry =
        translate_region(&jit->runtime, &jit->cache, region, (unsigned)jit->region_count);
    for (unsigned node = 0; node < region->node_count; node++) {
        region->nodes[node].piece->translated = true;
        region->nodes[node].piece->heat = 0;
    }
    INVARIANT(jit->counter_count + region->counter_count <= MAX_COUNTERS);
    jit->counter_count += region->counter_count;
    jit->translated += region->instruction_count;
    GROW(jit->translations, jit->region_capacity, jit->region_count + 1);
    jit->translations[jit->region_count++] =
        (Translation){region, flow_create(&jit->flows, region, jit->runtime.context->counters)};
    return root->region[mode] = region;
}

/* Lets translated code find the region by itself next time. */
static void connect(Jit *jit, const JitRegion *region)
{
    const Piece *root = region->nodes[0].piece;
    const Link *link = &jit->loose_link;
    if (link->displacement && link->pc == root->pc && link->block_pc == root->block_pc &&
        jit->loose_mode == region->mode)
        x86_patch(link->displacement, region->entry);
    else if (root->pc == root->block_pc)
        *slot_of(jit, region->mode, root) = (DispatchSlot){root->pc | PC_TAG, region->entry};
    jit->loose_link.displacement = NULL;
}

/* Places the hart inside a region. Returns the instructions that the budget has not seen, and
 * adds their surplus to the run's. */
static unsigned stop_inside(Jit *jit, Run *run, Translation translation, uint64_t place)
{
    unsigned index = (unsigned)place >> PLACE_NODE_SHIFT, done = place & PLACE_INSTRUCTION_MASK;
    const Node *node = &translation.region->nodes[index];
    INVARIANT(index < translation.region->node_count && done <= node->count);
    Hart *hart = run->hart;
    flow_note_stop(translation.flow, index);
    tally_add(jit->tally, node->piece->block, done);
    hart->block_pc = node->piece->block_pc;
    hart->pc = node->piece->pc;
    run->stop.surplus += node->surplus;
    for (unsigned i = 0; i < done; i++) {
        hart->pc += node->piece->shapes[i].length;
        run->stop.surplus += observes_records(run->mode) ? node->piece->shapes[i].records - 1u : 0;
    }
    return node->depth + done;
}

/* Runs the context's hart for about `allowance` instructions. Returns how many were charged. */
static uint64_t run_slice(Jit *jit, const Run *run, const JitRegion *region, uint64_t allowance,
                          Departure *departure)
{
    Context *context = jit->runtime.context;
    bool recording = observes_records(run->mode);
    uint64_t start = recording ? (uintptr_t)(run->records + run_spent(run)) : allowance;
    context->budget = start;
    context->surplus = 0;
    context->run = run;
    context->records_limit = start + allowance * sizeof(Insn);
    context->overwritten_bias = (uintptr_t)run->overwritten - (uintptr_t)run->records / 4;
    *departure = runtime_enter(&jit->runtime, &jit->cache, region->entry);
    if (recording) /* after a join that went deeper, the charge so far can be negative */
        return (uint64_t)((int64_t)(context->budget - start) / (int64_t)sizeof(Insn));
    return start - context->budget;
}

static JitOutcome run_region(Jit *jit, Run *run, const JitRegion *region, uint64_t allowance)
{
    Hart *hart = run->hart;
    Departure departure;
    uint64_t executed = run_slice(jit, run, region, allowance, &departure);
    executed -= jit->runtime.context->surplus;
    run->stop.surplus += jit->runtime.context->surplus;
    if (departure.how == DEPARTED_BY_LINK) {
        jit->loose_link = jit->cache.links[departure.where];
        jit->loose_mode = run->mode;
        hart->pc = jit->loose_link.pc;
        hart->block_pc = jit->loose_link.block_pc;
    } else if (departure.how == DEPARTED_INDIRECTLY) {
        hart->pc = hart->block_pc = departure.where - PC_TAG;
    } else {
        executed += stop_inside(jit, run, jit->translations[departure.how], departure.where);
    }
    jit->executed_cheaply += region->thorough ? 0 : executed; /* the first stands for them all */
    hart->counter += executed;
    run->stop.instructions += executed;
    INVARIANT(run_spent(run) <= run->budget);
    jit->just_left = departure.how >= MAX_REGIONS && executed <= allowance;
    return departure.how < MAX_REGIONS ? JIT_RAN_INTO_RARE_CASE : JIT_RAN;
}

/* Returns whether the piece has become hot. After each stop the interpreter runs through translated
 * code until it meets a root. That says little about where a new root is needed. */
static bool warm_up(Jit *jit, Piece *piece)
{
    bool passing_through = piece->translated && !jit->just_left;
    bool proven = jit->just_left && piece_runs(piece) >= 2 * jit->hot_runs;
    jit->just_left = false;
    piece->heat += passing_through ? 1 : proven ? PROVEN_HEAT_PER_RUN : HEAT_PER_RUN;
    return piece->heat >= jit->hot_runs * HEAT_PER_RUN;
}

static void replan_if_due(Jit *jit)
{
    if (jit->executed_cheaply > (jit->translated + REPLAN_FIXED_COST) * jit->replan_ratio) {
        jit->replan_ratio *= REPLAN_BACKOFF;
        jit_flush(jit);
    }
}

JitOutcome jit_run(Jit *jit, Run *run, Piece *piece)
{
    uint64_t remaining = run_remaining(run), reserve = region_max_depth(run->mode);
    if (remaining < reserve || !runtime_accepts(&jit->runtime, run->hart))
        return JIT_DECLINED;
    replan_if_due(jit);
    JitRegion *region = piece->region[run->mode];
    if (!region && !warm_up(jit, piece))
        return JIT_DECLINED;
    if (!region)
        region = translate(jit, piece, run->mode);
    connect(jit, region);
    uint64_t allowance = remaining - reserve;
    return run_region(jit, run, region,
                      allowance < JIT_SLICE_INSTRUCTIONS ? allowance : JIT_SLICE_INSTRUCTIONS);
}
