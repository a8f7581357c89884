/* Checks of our own reasoning, where a mistake would otherwise give a wrong number. They are never
 * for input, which gets a message of its own through fail(). A broken one ends the tool. */
#ifndef PHASEKIT_BASE_INVARIANT_H
#define PHASEKIT_BASE_INVARIANT_H

_Noreturn void invariant_broken(const char *file, int line, const char *condition);

#define INVARIANT(condition)                                                                       \
    (__builtin_expect(!(condition), 0) ? invariant_broken(__FILE__, __LINE__, #condition) : (void)0)

/* For hot paths: compiled everywhere, but evaluated only under `make SANITIZE=1` and the fuzzers.
 */
#ifdef PHASEKIT_HOT_INVARIANTS
#define HOT_INVARIANT(condition) INVARIANT(condition)
#else
#define HOT_INVARIANT(condition) ((void)sizeof(!(condition)))
#endif

#endif
