#include "common/sampling/stats/population.h"

#include "common/base/alloc.h"

void population_append(Population *population, uint64_t instructions)
{
    if (instructions > POPULATION_MAX_INSTRUCTIONS - population->instructions)
        fail(NULL, "the run has more than the limit of 2^60 instructions");
    uint64_t count = population->intervals, length = population->interval_length;
    if (!population->starts &&
        (population->instructions != count * length || !instructions || instructions > length)) {
        GROW(population->starts, population->starts_capacity, count + 1);
        for (uint64_t i = 0; i < count; i++)
            population->starts[i] = i * length;
    }
    if (population->starts) {
        GROW(population->starts, population->starts_capacity, count + 1);
        population->starts[count] = population->instructions;
    }
    population->intervals++;
    population->instructions += instructions;
}

uint64_t population_start(const Population *population, uint64_t interval)
{
    if (interval >= population->intervals)
        return population->instructions;
    return population->starts ? population->starts[interval]
                              : interval * population->interval_length;
}

uint64_t population_length(const Population *population, uint64_t interval, uint64_t span)
{
    return population_start(population, interval + span) - population_start(population, interval);
}

bool population_matches(const Population *a, const Population *b)
{
    if (a->intervals != b->intervals || a->instructions != b->instructions ||
        (a->run_id && b->run_id && a->run_id != b->run_id))
        return false;
    if (!a->starts && !b->starts)
        return a->interval_length == b->interval_length;
    for (uint64_t i = 0; i < a->intervals; i++)
        if (population_start(a, i) != population_start(b, i))
            return false;
    return true;
}

void population_free(Population *population)
{
    free(population->starts);
    *population = (Population){0};
}
