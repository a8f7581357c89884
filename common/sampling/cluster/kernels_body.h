/* The one source of every build of the kernels. The including file defines WIDTH (floats in a
 * vector), the type Floats, KERNEL (the attributes of a function), KERNELS (the table's name), and
 * lanes_sqrt(), lanes_min(), lanes_least() and lanes_below(). */
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/sampling/cluster/kernels.h"

enum { PARTS = LANES / WIDTH }; /* vectors in a pack's row */

typedef int32_t Ints __attribute__((vector_size(WIDTH * 4), may_alias));
/* These three have half as many lanes. */
typedef double Doubles __attribute__((vector_size(WIDTH * 4)));
typedef uint32_t Hashes __attribute__((vector_size(WIDTH * 2), may_alias));
typedef int32_t Entries __attribute__((vector_size(WIDTH * 2)));

/* Unrolled, so that a row of vectors stays in registers. */
#define FOR_EACH_PART(part) _Pragma("GCC unroll 4") for (size_t part = 0; (part) < PARTS; (part)++)

KERNEL static inline Ints choose(Ints mask, Ints where_set, Ints elsewhere)
{
    return (mask & where_set) | (~mask & elsewhere);
}

KERNEL static inline void measure_pack(const float *pack, size_t dimensions, const float *point,
                                       Floats *squares)
{
    Floats sums[PARTS] = {0};
#pragma GCC unroll 5
    for (size_t d = 0; d < dimensions; d++) {
        FOR_EACH_PART (part) {
            Floats difference = ((const Floats *)pack)[d * PARTS + part] - point[d];
            sums[part] += difference * difference;
        }
    }
    FOR_EACH_PART (part)
        squares[part] = sums[part];
}

KERNEL static void project(const ColumnKeys *keys, uint64_t salt, const Frequency *terms,
                           size_t count, double *sums)
{
    const Hashes *low = (const Hashes *)keys->low, *high = (const Hashes *)keys->high;
    Doubles totals[2 * PARTS] = {0};
    for (size_t i = 0; i < count; i++) {
        uint64_t key = mix64(terms[i].id ^ salt);
#pragma GCC unroll 8
        for (size_t half = 0; half < COUNT_OF(totals); half++) {
            Hashes hash = low[half] * (uint32_t)key + high[half] * (uint32_t)(key >> 32);
            totals[half] += __builtin_convertvector((Entries)hash >> 16, Doubles) * terms[i].count;
        }
    }
    memcpy(sums, totals, sizeof totals);
}

KERNEL static void measure(const float *packs, size_t count, size_t dimensions, const float *point,
                           float *squares)
{
    for (size_t i = 0; i < count; i++)
        measure_pack(packs + i * LANES * dimensions, dimensions, point,
                     (Floats *)(squares + i * LANES));
}

KERNEL static void beyond(float *squares, size_t count, float reach)
{
    Floats *vectors = (Floats *)squares;
    for (size_t i = 0; i < count / WIDTH; i++)
        vectors[i] = lanes_sqrt(vectors[i]) - reach;
}

KERNEL static size_t within_reach(const PointSet *points, const Coverage *coverage,
                                  const float *centre, size_t *packs)
{
    size_t count = 0, dimensions = points->dimensions;
    for (size_t first = 0; first < points->pack_count; first += LANES) {
        Floats squares[PARTS];
        measure_pack(points->balls + first * dimensions, dimensions, centre, squares);
        const Floats *reaches = (const Floats *)(coverage->reaches + first);
        unsigned near = 0;
        FOR_EACH_PART (part)
            near |= lanes_below(squares[part], reaches[part]) << (part * WIDTH);
        for (; near; near &= near - 1)
            packs[count++] = first + (size_t)__builtin_ctz(near);
    }
    return count;
}

KERNEL static double gain(const PointSet *points, const Coverage *coverage, const float *centre,
                          const size_t *packs, size_t count, size_t step)
{
    Floats gains[PARTS] = {0};
    for (size_t i = 0; i < count; i += step) {
        size_t slot = packs[i] * LANES;
        const Floats *before = (const Floats *)(coverage->squares + slot);
        const Floats *weights = (const Floats *)(points->lane_weights + slot);
        Floats after[PARTS];
        measure_pack(points->packs + slot * points->dimensions, points->dimensions, centre, after);
        FOR_EACH_PART (part)
            gains[part] += weights[part] * (before[part] - lanes_min(after[part], before[part]));
    }
    double total = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        total += gains[lane / WIDTH][lane % WIDTH];
    return total;
}

/* By the triangle inequality a margin shrinks by at most the moves of the two centres concerned.
 * Returns whether any is used up. */
KERNEL static inline bool shrink_margins(const Assignment *assignment, const uint32_t *labels,
                                         Floats *margins)
{
    float own_move = 0;
#pragma GCC unroll 16
    for (size_t lane = 0; lane < LANES; lane++) {
        float move = assignment->moves[labels[lane]];
        own_move = move > own_move ? move : own_move;
    }
    const Floats *moves = (const Floats *)assignment->moves;
    Floats least = {0};
    for (size_t i = 0; i < assignment->stride / WIDTH; i++) {
        margins[i] -= moves[i] + own_move;
        least = lanes_min(margins[i], least);
    }
    return lanes_below(least, (Floats){0});
}

/* The centres whose margin is used up, and those that the points now have, in rising order. */
KERNEL static inline size_t list_suspects(const Assignment *assignment, const uint32_t *labels,
                                          float *margins)
{
#pragma GCC unroll 16
    for (size_t lane = 0; lane < LANES; lane++)
        margins[labels[lane]] = -1;
    size_t count = 0;
    for (size_t first = 0; first < assignment->stride; first += WIDTH) {
        unsigned spent = lanes_below(*(const Floats *)(margins + first), (Floats){0});
        for (; spent; spent &= spent - 1)
            assignment->suspects[count++] = (uint32_t)first + (uint32_t)__builtin_ctz(spent);
    }
    return count;
}

KERNEL static unsigned reassign(const Assignment *assignment, size_t pack, uint32_t *nearest)
{
    const uint32_t *labels = assignment->labels + pack * LANES;
    float *margins = assignment->margins + pack * assignment->stride;
    if (!shrink_margins(assignment, labels, (Floats *)margins))
        return 0;
    size_t count = list_suspects(assignment, labels, margins);
    size_t dimensions = assignment->points->dimensions;
    const float *lanes = assignment->points->packs + pack * LANES * dimensions;
    const Floats infinite = (Floats){0} + INFINITY;

    Floats *squares = (Floats *)assignment->squares, least[PARTS];
    Ints best[PARTS] = {0};
    FOR_EACH_PART (part)
        least[part] = infinite;
    for (size_t i = 0; i < count; i++) {
        uint32_t centre = assignment->suspects[i];
        Floats *row = squares + i * PARTS;
        measure_pack(lanes, dimensions, assignment->centres + centre * dimensions, row);
        FOR_EACH_PART (part) {
            best[part] = choose(row[part] < least[part], (Ints){0} + (int32_t)centre, best[part]);
            least[part] = lanes_min(row[part], least[part]);
        }
    }

    /* Other margins stay true, since no point's own centre has become further. */
    FOR_EACH_PART (part)
        least[part] = lanes_sqrt(least[part]) * ROUNDING_ALLOWANCE;
    for (size_t i = 0; i < count; i++) {
        uint32_t centre = assignment->suspects[i];
        Floats margin = infinite;
        FOR_EACH_PART (part) {
            Floats lead = lanes_sqrt(squares[i * PARTS + part]) - least[part];
            Ints own = best[part] == (int32_t)centre;
            margin = lanes_min((Floats)choose(own, (Ints)infinite, (Ints)lead), margin);
        }
        margins[centre] = lanes_least(margin);
    }

    unsigned changed = 0;
    FOR_EACH_PART (part) {
        Ints differs = best[part] != ((const Ints *)labels)[part];
        Floats sign = __builtin_convertvector(differs, Floats);
        changed |= lanes_below(sign, (Floats){0}) << (part * WIDTH);
    }
    memcpy(nearest, best, sizeof best);
    return changed;
}

const Kernels KERNELS = {project, measure, beyond, within_reach, gain, reassign};
