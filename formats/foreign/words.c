#include "formats/foreign/words.h"

#include <string.h>

#include "common/base/alloc.h"
#include "formats/foreign/numeral.h"

char *words_plain_spaces(char *text)
{
    char *to = text;
    for (const char *from = text; *from; from++) {
        bool no_break = from[0] == '\xc2' && from[1] == '\xa0';
        from += no_break;
        *to++ = (char)(no_break ? ' ' : *from);
    }
    *to = 0;
    return text;
}

char *words_peek(Input *input)
{
    const uint8_t *bytes;
    size_t size = input_peek(input, INPUT_PEEK_LIMIT, &bytes), length = 0;
    char *head = xcalloc(size + 1, 1);
    for (size_t i = 0; i < size; i++) /* without its zero bytes, UTF-16 reads as ASCII */
        if (bytes[i])
            head[length++] = (char)bytes[i];
    return words_plain_spaces(head);
}

char *word_cut(char **line)
{
    char *word = *line + strspn(*line, " \t"), *end = word + strcspn(word, " \t");
    *line = *end ? end + 1 : end;
    *end = 0;
    return *word ? word : NULL;
}

char *words_next(Words *words)
{
    for (;;) {
        char *word = words->rest ? word_cut(&words->rest) : NULL;
        if (word)
            return word;
        if (!(words->rest = text_next_line(words->text, NULL)))
            return NULL;
        words->rest = text_trim(words->rest);
    }
}

char *words_expect(Words *words, const char *what)
{
    char *word = words_next(words);
    if (!word)
        text_fail(words->text, "the file ends where %s should follow; is it cut short?", what);
    return word;
}

double words_number(Words *words, const char *what)
{
    const char *word = words_expect(words, what);
    double value;
    if (!numeral_parse(word, strchr(word, ',') ? MARK_COMMA : MARK_POINT, &value))
        text_fail(words->text, "'%.60s' is not a number, and stands where %s should", word, what);
    return value;
}
