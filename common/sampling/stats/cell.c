#include "common/sampling/stats/cell.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/sampling/stats/simple_designs.h"

enum {
    AXIS_STEPS = 4,     /* a rough axis is enough: the draw is fair whatever the cut */
    AXIS_MEMBERS = 256, /* that are looked at to find it */
    SMALLEST_PART = 4,  /* a half holds at least one part in this many, which bounds the depth */
};

static const float *place_of(const Space *space, const Cell *cell, size_t member)
{
    return space_row(space, cell->members[member].index);
}

/* Of every `stride`th member. The caller frees it. */
static double *centre_of(const Space *space, const Cell *cell, size_t stride)
{
    double *centre = xcalloc(space->dimensions, sizeof *centre), count = 0;
    for (size_t i = 0; i < cell->count; i += stride, count++)
        for (size_t d = 0; d < space->dimensions; d++)
            centre[d] += place_of(space, cell, i)[d];
    for (size_t d = 0; d < space->dimensions; d++)
        centre[d] /= count;
    return centre;
}

static double squared_distance(const float *place, const double *centre, size_t dimensions)
{
    double sum = 0;
    for (size_t d = 0; d < dimensions; d++)
        sum += (place[d] - centre[d]) * (place[d] - centre[d]);
    return sum;
}

static double along(const float *place, const double *centre, const double *axis, size_t dimensions)
{
    double sum = 0;
    for (size_t d = 0; d < dimensions; d++)
        sum += (place[d] - centre[d]) * axis[d];
    return sum;
}

double cell_measure(const Space *space, const Cell *cell)
{
    double *centre = centre_of(space, cell, 1), sum = 0;
    for (size_t i = 0; i < cell->count; i++)
        sum += cell->members[i].key =
            squared_distance(place_of(space, cell, i), centre, space->dimensions);
    free(centre);
    return sum / (double)cell->count;
}

/* One step of power iteration towards the first principal component. */
static void turn_axis(const Space *space, const Cell *cell, size_t stride, const double *centre,
                      double *axis)
{
    size_t dimensions = space->dimensions;
    double *turned = xcalloc(dimensions, sizeof *turned), largest = 0;
    for (size_t i = 0; i < cell->count; i += stride) {
        const float *place = place_of(space, cell, i);
        double distance = along(place, centre, axis, dimensions);
        for (size_t d = 0; d < dimensions; d++)
            turned[d] += distance * (place[d] - centre[d]);
    }
    for (size_t d = 0; d < dimensions; d++)
        largest = fmax(largest, fabs(turned[d]));
    for (size_t d = 0; d < dimensions && largest > 0; d++)
        axis[d] = turned[d] / largest;
    free(turned);
}

static void sort_along_axis(const Space *space, const Cell *cell)
{
    Rng rng = rng_seeded(0, 0);
    size_t stride = cell->count / AXIS_MEMBERS + 1;
    double *centre = centre_of(space, cell, stride),
           *axis = xcalloc(space->dimensions, sizeof *axis);
    for (size_t d = 0; d < space->dimensions; d++)
        axis[d] = rng_unit(&rng) - 0.5;
    for (int step = 0; step < AXIS_STEPS; step++)
        turn_axis(space, cell, stride, centre, axis);
    for (size_t i = 0; i < cell->count; i++)
        cell->members[i].key = along(place_of(space, cell, i), centre, axis, space->dimensions);
    keyed_sort(cell->members, cell->count);
    free(axis);
    free(centre);
}

/* The size of the first half that leaves the least variance within the two. */
static size_t best_cut(const Cell *cell)
{
    size_t count = cell->count, least = (count + SMALLEST_PART - 1) / SMALLEST_PART,
           cut = count / 2;
    double total = 0, before = 0, best = 0;
    for (size_t i = 0; i < count; i++)
        total += cell->members[i].key;
    for (size_t size = 1; size + least <= count; size++) {
        before += cell->members[size - 1].key - total / (double)count;
        double between = before * before / ((double)size * (double)(count - size));
        if (size >= least && between > best) {
            best = between;
            cut = size;
        }
    }
    return cut;
}

void cell_halve(const Space *space, Cell *cell)
{
    /* A later round lists the members afresh, and must come to the same halves. */
    for (size_t i = 0; i < cell->count; i++)
        cell->members[i].key = 0;
    keyed_sort(cell->members, cell->count);
    sort_along_axis(space, cell);
    cell->cut = best_cut(cell);
}

void cell_draw(const Cell *cell, Rng *rng, uint64_t *drawn)
{
    INVARIANT(cell->draws <= cell->count);
    if (cell->draws == 0)
        return;
    /* A uniform offset makes the mean exactly draws * cut / count. */
    size_t first = (cell->draws * cell->cut + rng_below(rng, cell->count)) / cell->count;
    draw_random(drawn, first, cell->cut, rng);
    draw_random(drawn + first, cell->draws - first, cell->count - cell->cut, rng);
    for (size_t i = 0; i < cell->draws; i++)
        drawn[i] = cell->members[drawn[i] + (i < first ? 0 : cell->cut)].index;
}
