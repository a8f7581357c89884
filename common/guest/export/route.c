/* The last execution of any site could be a halt on the way. Of those at each distance from the
 * goal, the one that runs least is kept, and the route is the shortest path through these. */
#include "common/guest/export/route.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

/* Costs are in instructions. A halt's includes a flush of the pipeline, and some misses. */
enum { HALT_COST = 200, REGISTER_PASS_COST = 4, CELL_PASS_COST = 10, REGION_WEIGHT = 16 };
enum { DISTANCES = 64, MOST_PLACES = DISTANCES + 2, SEEN = MOST_PLACES };
#define UNREACHED UINT64_MAX

typedef struct {
    uint64_t time;
    Site *site;
    uint64_t island;
    bool countable;
    uint64_t not_before; /* a patch laid earlier would be in the program's way */
    /* The passes of every place up to here, as they are and weighted. */
    uint64_t passes[MOST_PLACES], weighted[MOST_PLACES];
    RegisterSet registers; /* used since the place before */
    uint64_t cost;
    size_t from;
    Halt halt;
} Place;

typedef struct {
    const ExportTarget *target;
    const Walk *walk;
    Trail *trail;
    Place *places; /* by rising time: the trail's start, some between, and the goal */
    size_t count;
} Search;

static uint64_t weight(const Walk *walk, uint64_t time)
{
    return time >= walk->region_start && time < walk->region_end ? REGION_WEIGHT : 1;
}

static uint64_t distance(uint64_t a, uint64_t b)
{
    return a < b ? b - a : a - b;
}

/* An instruction that reads no register may read the pc. */
static bool can_run_elsewhere(const ExportTarget *target, const Site *site)
{
    const Insn *insn = &site->insn;
    if (site->is_compound)
        return false;
    if (insn->kind == INSN_JUMP)
        return !site->written && distance(insn->pc, insn->address) < target->jump_reach / 16;
    return site->read &&
           (insn->kind < INSN_FENCE || insn->kind == INSN_LOAD || insn->kind == INSN_STORE);
}

static bool can_patch(const Search *search, uint64_t address, unsigned bytes)
{
    return space_accessible(search->walk->runner.guest->space, address, bytes, SPACE_EXECUTE) ==
           bytes;
}

/* Bytes that were never used are likely never to need putting back. */
static uint64_t find_island(const Search *search, uint64_t pc)
{
    uint64_t second_best = 0;
    for (uint64_t step = JUMP_BYTES; step < search->target->short_jump_reach;
         step += SHORT_JUMP_BYTES)
        for (int side = 0; side < 2; side++) {
            uint64_t address = side ? pc - step : pc + step;
            if (!can_patch(search, address, JUMP_BYTES))
                continue;
            uint64_t used_until = trail_used_until(search->trail, address, JUMP_BYTES);
            if (used_until == 0)
                return address;
            if (used_until <= search->trail->start && !second_best)
                second_best = address;
        }
    return second_best;
}

static bool prepare_place(const Search *search, Place *place)
{
    const Insn *insn = &place->site->insn;
    if (!can_patch(search, insn->pc, insn->length))
        return false;
    place->countable = can_run_elsewhere(search->target, place->site);
    place->not_before = trail_accessed_until(search->trail, insn->pc, insn->length);
    if (insn->length >= JUMP_BYTES || (place->island = find_island(search, insn->pc)))
        return true;
    /* The patch must cover the next instruction too. */
    uint64_t next = insn->pc + insn->length;
    place->countable = false;
    place->not_before = max_u64(place->not_before,
                                trail_used_until(search->trail, next, JUMP_BYTES - insn->length));
    return can_patch(search, insn->pc, JUMP_BYTES);
}

/* Two to each power of two. */
static size_t distance_class(uint64_t steps)
{
    unsigned power = 63 - (unsigned)__builtin_clzll(steps);
    return min_u64(2 * power + (power && steps >> (power - 1) & 1), DISTANCES - 1);
}

static uint64_t drawback(const Search *search, const Site *site)
{
    uint64_t factor = can_run_elsewhere(search->target, site) ? 1 : REGION_WEIGHT;
    return 2 * (site->count - 1) * factor + (site->insn.length < JUMP_BYTES) * site->count;
}

static void choose_places(Search *search, Site *goal, uint64_t time)
{
    Trail *trail = search->trail;
    size_t steps = time - trail->first_step;
    struct {
        Site *site;
        uint64_t time;
    } best[DISTANCES] = {0};
    goal->mark = SEEN;
    for (size_t i = steps; i-- > 0;) {
        Site *site = &trail->sites[trail->steps[i]];
        if (site->mark)
            continue;
        site->mark = SEEN;
        size_t class = distance_class(steps - i);
        if (!best[class].site || drawback(search, site) < drawback(search, best[class].site))
            best[class].site = site, best[class].time = trail->first_step + i;
    }
    for (size_t class = DISTANCES; class -- > 0;) {
        Place *place = &search->places[search->count];
        *place = (Place){.time = best[class].time, .site = best[class].site};
        if (place->site && place->time > trail->start && prepare_place(search, place))
            search->count++;
    }
}

static void count_passes(Search *search)
{
    const Trail *trail = search->trail;
    Place tally = {.registers = trail->folded_registers};
    for (size_t i = 1; i < search->count; i++) {
        search->places[i].site->mark = (uint32_t)i;
        tally.passes[i] = tally.weighted[i] = search->places[i].site->folded;
    }
    uint64_t time = trail->first_step;
    for (size_t i = 1; i < search->count; i++) {
        Place *place = &search->places[i];
        for (; time < place->time; time++) {
            const Site *site = &trail->sites[trail->steps[time - trail->first_step]];
            place->registers |= site->registers;
            if (site->mark != SEEN) {
                tally.passes[site->mark]++;
                tally.weighted[site->mark] += weight(search->walk, time);
            }
        }
        memcpy(place->passes, tally.passes, sizeof tally.passes);
        memcpy(place->weighted, tally.weighted, sizeof tally.weighted);
    }
    search->places[1].registers |= trail->folded_registers;
    for (size_t i = 0; i < time - trail->first_step; i++)
        trail->sites[trail->steps[i]].mark = 0;
    search->places[search->count - 1].site->mark = 0;
}

/* `used` is the registers that the leg between the two uses. */
static void try_leg(const Search *search, size_t from, size_t to, RegisterSet used)
{
    const Place *start = &search->places[from];
    Place *end = &search->places[to];
    const Insn *insn = &end->site->insn;
    if (start->cost == UNREACHED || start->time < end->not_before)
        return;
    Halt halt = {end->time, .gate.insn = *insn, .passes = end->passes[to] - start->passes[to],
                 .island = end->island};
    uint64_t cost = start->cost + HALT_COST * weight(search->walk, end->time);
    if (halt.passes) {
        RegisterSet spare = search->target->counters & ~used;
        RegisterSet dead = search->target->counters & end->site->written & ~end->site->read;
        if (!end->countable || !(spare | dead))
            return;
        halt.gate.counting = spare ? COUNT_IN_REGISTER : COUNT_IN_CELL;
        halt.gate.free_register = (unsigned)__builtin_ctzll(spare ? spare : dead);
        cost += (end->weighted[to] - start->weighted[to]) *
                ((spare ? REGISTER_PASS_COST : CELL_PASS_COST) + (end->island != 0));
    }
    if (cost < end->cost)
        end->cost = cost, end->from = from, end->halt = halt;
}

static void add_halts(const Place *places, size_t last, Halts *halts)
{
    size_t count = 0;
    for (size_t i = last; i; i = places[i].from)
        count++;
    GROW(halts->items, halts->capacity, halts->count + count);
    halts->count += count;
    for (size_t i = last, at = halts->count; i; i = places[i].from)
        halts->items[--at] = places[i].halt;
}

bool route_find(const ExportTarget *target, const Walk *walk, Trail *trail, uint32_t site,
                uint64_t time, Halts *halts)
{
    Search search = {target, walk, trail, .count = 1};
    Place goal = {.time = time, .site = &trail->sites[site]};
    if (!prepare_place(&search, &goal))
        return false;
    if (time == trail->start || (goal.site->count == 0 && goal.not_before <= trail->start)) {
        GROW(halts->items, halts->capacity, halts->count + 1);
        halts->items[halts->count++] =
            (Halt){time, .gate.insn = goal.site->insn, .island = goal.island};
        return true;
    }
    search.places = xcalloc(MOST_PLACES, sizeof *search.places);
    search.places[0].time = trail->start;
    choose_places(&search, goal.site, time);
    search.places[search.count++] = goal;
    count_passes(&search);
    for (size_t to = 1; to < search.count; to++) {
        RegisterSet used = 0;
        search.places[to].cost = UNREACHED;
        for (size_t from = to; from-- > 0;) {
            used |= search.places[from + 1].registers;
            try_leg(&search, from, to, used);
        }
    }
    bool found = search.places[search.count - 1].cost != UNREACHED;
    if (found)
        add_halts(search.places, search.count - 1, halts);
    free(search.places);
    return found;
}
