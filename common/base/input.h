/* Bytes from a file, a pipe or memory, in one pass. gzip and xz are told by content and unpacked on
 * the way. A read error, or compressed data that is cut or damaged, fails the tool. */
#ifndef PHASEKIT_BASE_INPUT_H
#define PHASEKIT_BASE_INPUT_H

#include <stddef.h>
#include <stdint.h>

enum { INPUT_PEEK_LIMIT = 1 << 16 };

typedef struct Input Input;

/* NULL or "-" is standard input, which is refused as wrong usage if it is a terminal. */
Input *input_open(const char *path);
/* Borrows the bytes. */
Input *input_from_memory(const void *bytes, size_t size, const char *name);
void input_close(Input *input);

/* The path, or "standard input". It lives as long as the Input. */
const char *input_name(const Input *input);
/* Returns fewer than `size` bytes only at the end. */
size_t input_read(Input *input, void *bytes, size_t size);
/* As input_read(), up to INPUT_PEEK_LIMIT, but the bytes stay to be read. */
size_t input_peek(Input *input, size_t size, const uint8_t **bytes);

#endif
