/* Replacement policies. A new one is a file that defines a Policy, and a row in policy.c.
 *
 * The table keeps the order of use, and each Line has a byte of `policy_state`. Empty ways are
 * filled before a policy is asked. */
#ifndef PHASEKIT_MEMORY_POLICY_H
#define PHASEKIT_MEMORY_POLICY_H

#include "common/model/memory/cache.h"

/* The full set in which a line must go. */
typedef struct {
    Line *lines;
    size_t ways;
    size_t oldest;  /* the least recently used way */
    uint64_t clock; /* differs from call to call */
} FullSet;

typedef struct Policy {
    const char *name;
    size_t (*victim)(const FullSet *set); /* returns a way */
    void (*on_hit)(Line *line);           /* NULL if the order of use is enough, which is faster */
    uint8_t state_on_fill;
} Policy;

extern const Policy policy_lru;

/* Plug-ins have the rows after ours, which give one without functions. */
const Policy *policy_at(size_t row);
const Plugin *policy_plugin(size_t row);
/* NULL after the last row. */
const char *policy_name(size_t row);

#endif
