#include "common/base/names.h"

#include <ctype.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

size_t names_add(Names *names, const char *name)
{
    return names_take(names, xstrdup(name));
}

size_t names_take(Names *names, char *name)
{
    GROW(names->items, names->capacity, names->count + 2);
    names->items[names->count] = name;
    names->items[names->count + 1] = NULL;
    return names->count++;
}

size_t names_find(const Names *names, const char *name)
{
    for (size_t i = 0; i < names->count; i++)
        if (strcmp(names->items[i], name) == 0)
            return i;
    return NAME_ABSENT;
}

char *names_join(const Names *names, const char *separator)
{
    Buffer text = {0};
    for (size_t i = 0; i < names->count; i++) {
        put_bytes(&text, separator, i ? strlen(separator) : 0);
        put_bytes(&text, names->items[i], strlen(names->items[i]));
    }
    put_u8(&text, 0);
    return (char *)text.data;
}

void names_free(Names *names)
{
    for (size_t i = 0; i < names->count; i++)
        free(names->items[i]);
    free(names->items);
    *names = (Names){0};
}

void put_names(Buffer *buffer, const Names *names)
{
    put_varint(buffer, names->count);
    for (size_t i = 0; i < names->count; i++)
        put_string(buffer, names->items[i]);
}

void get_names(Cursor *cursor, Names *names, size_t limit)
{
    for (uint64_t left = get_bounded(cursor, limit, "the number of names"); left; left--)
        names_take(names, get_string(cursor));
}

static size_t edit_distance(const char *from, const char *to)
{
    size_t length = strlen(to);
    size_t *row = xcalloc(length + 1, sizeof *row);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *from; from++) {
        size_t corner = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            bool differ = tolower((unsigned char)*from) != tolower((unsigned char)to[j - 1]);
            size_t best = min_u64(corner + differ, min_u64(row[j], row[j - 1]) + 1);
            corner = row[j];
            row[j] = best;
        }
    }
    size_t distance = row[length];
    free(row);
    return distance;
}

void suggestion_offer(Suggestion *suggestion, const char *candidate)
{
    size_t distance = edit_distance(suggestion->typed, candidate);
    if (!suggestion->best || distance < suggestion->distance) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}
