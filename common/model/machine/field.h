/* The keys of a Machine, one at a time: finding them by name, and their values as text.
 *
 * A function that can meet a user's mistake returns a complaint, which the caller frees, or NULL.
 */
#ifndef PHASEKIT_MACHINE_FIELD_H
#define PHASEKIT_MACHINE_FIELD_H

#include "common/model/machine/machine.h"

typedef struct {
    const KeySection *section;
    const Key *key;
    size_t offset; /* in a Machine */
    size_t module;
} Field;

/* Steps through every field, starting from a zeroed one. Returns false after the last. */
bool field_next(Field *field);
/* `name` is "SECTION.KEY", in either case. */
char *field_find(const char *name, Field *field);

char *field_parse(const Field *field, const char *text, Machine *machine);
/* Text that field_parse reads back. The caller frees it. */
char *field_format(const Field *field, const Machine *machine);

#endif
