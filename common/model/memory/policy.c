#include "common/model/memory/policy.h"

#include "common/base/alloc.h"

extern const Policy policy_random, policy_srrip;

/* The first row is the default. */
static const Policy *const policies[] = {&policy_lru, &policy_random, &policy_srrip};

const Policy *policy_at(size_t row)
{
    return policies[row];
}

const char *policy_name(size_t row)
{
    return row < COUNT_OF(policies) ? policies[row]->name : NULL;
}
