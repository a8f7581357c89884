/* Names come from users, and must stay text in every format. Bytes that are not UTF-8 become the
 * replacement character. */
#ifndef PHASEKIT_ESTIMATE_ESCAPE_H
#define PHASEKIT_ESTIMATE_ESCAPE_H

#include <stdio.h>

#include "common/base/diag.h"

/* With control characters replaced, so that a name cannot drive a terminal. */
void put_plain(FILE *out, const char *text);
/* In quotes. */
void put_json(FILE *out, const char *text);
/* One field. A spreadsheet will not take it for a formula. */
void put_csv(FILE *out, const char *text);
/* For an element's text or a quoted attribute. */
void put_html(FILE *out, const char *text);
/* For a path or data in a link. */
void put_in_address(FILE *out, const char *text);
/* In characters. */
size_t text_width(const char *text);
/* The caller frees the text. */
char *format_text(const char *format, va_list arguments) PRINTF_LIKE(1, 0);

#endif
