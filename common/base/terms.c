#include "common/base/terms.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static bool begins_with(const char *text, const char *phrase, size_t length)
{
    if (length == 0 || strncmp(text, phrase, length) != 0)
        return false;
    return !isalnum((unsigned char)phrase[length - 1]) ||
           !(isalnum((unsigned char)text[length]) || text[length] == '-');
}

/* The first line of `terms` whose phrase the text begins with, or NULL. */
static const char *line_for(const char *terms, const char *text)
{
    for (; terms && *terms; terms += strcspn(terms, "\n"), terms += *terms == '\n') {
        size_t length = strcspn(terms, "=\n");
        if (terms[length] == '=' && begins_with(text, terms, length))
            return terms;
    }
    return NULL;
}

void terms_translate(char *out, size_t size, const char *text)
{
    const char *terms = getenv("PHASEKIT_TERMS");
    while (*text) {
        const char *line = line_for(terms, text), *piece = line ? strchr(line, '=') + 1 : text;
        size_t length = line ? strcspn(piece, "\n") : 1;
        if (length >= size)
            break;
        out = mempcpy(out, piece, length);
        size -= length;
        text += line ? strcspn(line, "=") : 1;
    }
    *out = '\0';
}
