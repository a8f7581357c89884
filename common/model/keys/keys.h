/* Key tables: how a module publishes the fields of its configuration as machine-file keys.
 *
 * Every field is a uint64_t. The tables are static data, which parsing, range checks, suggestions
 * and the canonical description all walk, so a new key is one field and one row. */
#ifndef PHASEKIT_KEYS_KEYS_H
#define PHASEKIT_KEYS_KEYS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    KEY_COUNT,  /* 48, 4k */
    KEY_SIZE,   /* bytes: 64, 32KiB */
    KEY_SWITCH, /* yes or no, stored as 1 or 0 */
    KEY_CHOICE, /* one of several names, stored as its index */
    KEY_MILLI,  /* a decimal such as 5.3, stored in thousandths */
} KeyType;

typedef struct {
    const char *name; /* NULL ends a table */
    KeyType type;
    size_t offset; /* of the field in the section's structure */
    uint64_t minimum, maximum;
    bool power_of_two;                   /* or zero, if the minimum allows it */
    const char *(*choice)(size_t index); /* KEY_CHOICE: the names, then NULL */
} Key;

static inline bool key_allows(const Key *key, uint64_t value)
{
    return value >= key->minimum && value <= key->maximum &&
           (!key->power_of_two || (value & (value - 1)) == 0);
}

/* One [section] of a machine file. Several sections may share a key table. */
typedef struct {
    const char *name; /* NULL ends a table */
    const Key *keys;
    size_t offset; /* of the section's structure in the module's configuration */
} KeySection;

#endif
