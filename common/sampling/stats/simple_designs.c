#include "common/sampling/stats/simple_designs.h"

#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/base/number.h"
#include "common/base/rng.h"

/* (index * units + offset) / size, where the product may pass 2^64. */
static uint64_t step_to(uint64_t index, uint64_t offset, uint64_t units, uint64_t size)
{
    return (uint64_t)(((unsigned __int128)index * units + offset) / size);
}

static uint64_t unit_at(const Map *moved, uint64_t place)
{
    const uint64_t *unit = map_find(moved, place);
    return unit ? *unit : place;
}

/* The head of a Fisher-Yates shuffle. Only the places that it has disturbed are stored. */
void draw_random(uint64_t *drawn, uint64_t size, uint64_t units, Rng *rng)
{
    Map moved = {0};
    for (uint64_t i = 0; i < size; i++) {
        uint64_t place = i + rng_below(rng, units - i), displaced = unit_at(&moved, i);
        drawn[i] = unit_at(&moved, place);
        *map_insert(&moved, place) = displaced;
    }
    map_free(&moved);
}

/* The step need not be whole, and every unit still has the chance size / units. */
static void draw_systematic(uint64_t *drawn, uint64_t size, uint64_t units, Rng *rng)
{
    uint64_t offset = rng_below(rng, units);
    for (uint64_t i = 0; i < size; i++)
        drawn[i] = step_to(i, offset, units, size);
}

static void draw_sections(uint64_t *drawn, uint64_t size, uint64_t units, Rng *rng)
{
    for (uint64_t i = 0; i < size; i++) {
        uint64_t first = step_to(i, 0, units, size);
        drawn[i] = first + rng_below(rng, step_to(i + 1, 0, units, size) - first);
    }
}

static void divide_run(Sample *sample, const Population *population, uint64_t parts, uint64_t units,
                       uint64_t span)
{
    sample->stratum_count = parts;
    sample->strata = xcalloc(parts, sizeof *sample->strata);
    for (uint64_t i = 0; i < parts; i++) {
        uint64_t first = step_to(i, 0, units, parts) * span;
        uint64_t end = min_u64(step_to(i + 1, 0, units, parts) * span, population->intervals);
        sample->strata[i] =
            (Stratum){end - first, population_length(population, first, end - first)};
    }
}

Sample sample_simply(const Population *population, Method method, uint64_t size, uint64_t span,
                     uint64_t seed)
{
    span = min_u64(span, population->intervals);
    uint64_t units = (population->intervals + span - 1) / span;
    size = min_u64(size, units);
    /* Workloads that share a seed still get independent draws, as a suite's bound assumes. */
    Rng rng = rng_seeded(seed, population->instructions);
    uint64_t *drawn = xcalloc(size, sizeof *drawn);
    bool sections = method == METHOD_SECTIONS;
    if (sections)
        draw_sections(drawn, size, units, &rng);
    else if (method == METHOD_SYSTEMATIC)
        draw_systematic(drawn, size, units, &rng);
    else
        draw_random(drawn, size, units, &rng);

    Sample sample = {.method = method,
                     .seed = seed,
                     .points = xcalloc(size, sizeof(Point)),
                     .point_count = size};
    divide_run(&sample, population, sections ? size : 1, units, span);
    for (uint64_t i = 0; i < size; i++) {
        uint64_t first = drawn[i] * span;
        sample.points[i] = (Point){.interval = first,
                                   .span = min_u64(span, population->intervals - first),
                                   .stratum = sections ? (uint32_t)i : 0};
    }
    free(drawn);
    sample_weigh_draws(&sample, population);
    return sample;
}
