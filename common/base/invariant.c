#include "common/base/invariant.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/base/diag.h"

void invariant_broken(const char *file, int line, const char *condition)
{
#ifdef PHASEKIT_HOT_INVARIANTS
    /* Not through fail(), which tests and fuzzers would take for a proper refusal. */
    fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, condition);
    abort();
#else
    fail(NULL, "internal error at %s:%d, where `%s` does not hold; please report it", file, line,
         condition);
#endif
}
