/* The blank-separated words of a text, whatever lines they stand on. */
#ifndef PHASEKIT_FOREIGN_WORDS_H
#define PHASEKIT_FOREIGN_WORDS_H

#include "common/base/text.h"

/* Start with `text` alone set. The reader stays the caller's. */
typedef struct {
    TextReader *text;
    char *rest;
} Words;

/* Valid until the next call; NULL at the end. */
char *words_next(Words *words);
/* As words_next(), but the end fails the tool, saying that `what` should have followed. */
char *words_expect(Words *words, const char *what);
/* The next word, which must be a number; a decimal comma will do. */
double words_number(Words *words, const char *what);

/* Makes each no-break space a plain one, in place, as a page pasted from the web needs. */
char *words_plain_spaces(char *text);

/* The start of a text, for telling its format, consuming nothing. The caller frees it. */
char *words_peek(Input *input);

/* Cuts the next word off `*line`, in place; NULL if there is none. */
char *word_cut(char **line);

#endif
