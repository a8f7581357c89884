/* The standard extensions that we do not run, known well enough to name them. */
#ifndef PHASEKIT_RV64_FOREIGN_H
#define PHASEKIT_RV64_FOREIGN_H

#include <stdint.h>

typedef struct {
    uint32_t mask, match;
    const char *kind, *name; /* of its instructions, and its own */
} ForeignExtension;

/* For an encoding that is not in the tables. NULL if it is of no known extension. */
const ForeignExtension *rv64_foreign_extension(uint32_t bits);

#endif
