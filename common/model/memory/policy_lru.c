/* Evicts the least recently used line. */
#include "common/model/memory/policy.h"

static size_t victim(const FullSet *set)
{
    return set->oldest;
}

const Policy policy_lru = {.name = "lru", .victim = victim};
