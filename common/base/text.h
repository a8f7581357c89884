/* Lines of text as people save them: UTF-8 or UTF-16, with or without a byte-order mark, ended by
 * LF, CRLF or CR, the last perhaps by nothing. Every text format reads through here.
 *
 * The reader borrows its Input. A NUL byte, broken UTF-16 or a line over TEXT_MAX_LINE fails the
 * tool, naming the line. */
#ifndef PHASEKIT_BASE_TEXT_H
#define PHASEKIT_BASE_TEXT_H

#include <stdbool.h>

#include "common/base/diag.h"
#include "common/base/input.h"

enum { TEXT_MAX_LINE = 1 << 28 };

typedef struct TextReader TextReader;

TextReader *text_open(Input *input);
void text_close(TextReader *reader);

/* The next line in UTF-8, without its ending, or NULL at the end. The caller may change it in
 * place; it lasts until the next call. `length` may be NULL. */
char *text_next_line(TextReader *reader, size_t *length);
/* Of the line last returned, from 1. */
uint64_t text_line_number(const TextReader *reader);
/* As fail(), at "file:line". */
_Noreturn void text_fail(const TextReader *reader, const char *format, ...) PRINTF_LIKE(2, 3);

/* Strips blanks, no-break spaces too, from both ends, in place. */
char *text_trim(char *text);

#endif
