/* gzip and xz decompression for input.c, concatenated members included.
 * Data that is cut or damaged fails the tool. The name and the context are borrowed. */
#ifndef PHASEKIT_BASE_UNPACK_H
#define PHASEKIT_BASE_UNPACK_H

#include <stddef.h>
#include <stdint.h>

enum { UNPACK_MAGIC_BYTES = 6 };

typedef struct Unpacker Unpacker;
typedef size_t (*ReadPacked)(void *context, uint8_t *bytes, size_t size);

/* NULL if data that begins with `head` is not compressed. `read` starts from the first byte. */
Unpacker *unpacker_for(const uint8_t *head, size_t size, const char *name, ReadPacked read,
                       void *context);
/* Returns fewer than `size` bytes only at the end. */
size_t unpack(Unpacker *unpacker, uint8_t *bytes, size_t size);
void unpacker_free(Unpacker *unpacker);

#endif
