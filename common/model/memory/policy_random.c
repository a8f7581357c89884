/* Evicts any line, by a hash of the cache's clock, so that runs repeat exactly. */
#include "common/base/rng.h"
#include "common/model/memory/policy.h"

static size_t victim(const FullSet *set)
{
    return mix64(set->clock) % set->ways;
}

const Policy policy_random = {.name = "random", .victim = victim};
