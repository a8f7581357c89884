/* Numbers as spreadsheets in any language write them: 1234.5, 1234,5, 1,234.5 or 1.234,5. */
#ifndef PHASEKIT_FOREIGN_NUMERAL_H
#define PHASEKIT_FOREIGN_NUMERAL_H

#include <stdbool.h>

/* A set of decimal marks. */
typedef enum { MARK_NONE, MARK_POINT, MARK_COMMA, MARK_EITHER } DecimalMarks;

/* The marks under which the text is a number. It is MARK_EITHER for both 12 and 1,234. */
DecimalMarks numeral_marks(const char *text);

/* `mark` settles a text such as 1,234; unless it is exactly one mark, that text is refused. */
bool numeral_parse(const char *text, DecimalMarks mark, double *value);

#endif
