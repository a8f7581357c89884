/* Lists of strings, and help with misspelt names. A zeroed Names is empty and owns its copies. */
#ifndef PHASEKIT_BASE_NAMES_H
#define PHASEKIT_BASE_NAMES_H

#include <stddef.h>
#include <stdint.h>

#include "common/base/bytes.h"

#define NAME_ABSENT SIZE_MAX

typedef struct {
    char **items; /* ends with NULL once it holds anything, as an argv does */
    size_t count, capacity;
} Names;

/* Returns the new name's index. */
size_t names_add(Names *names, const char *name);
/* As names_add(), but takes over a string that the caller allocated. */
size_t names_take(Names *names, char *name);
size_t names_find(const Names *names, const char *name);
/* The caller frees the result. */
char *names_join(const Names *names, const char *separator);
void names_free(Names *names);

void put_names(Buffer *buffer, const Names *names);
/* Appends at most `limit` names; more fail the tool. */
void get_names(Cursor *cursor, Names *names, size_t limit);

/* Offer every valid name in turn; `best` is then the one that is fewest edits from `typed`. */
typedef struct {
    const char *typed, *best;
    size_t distance;
} Suggestion;
void suggestion_offer(Suggestion *suggestion, const char *candidate);

#endif
