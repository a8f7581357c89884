/* STF's packed form: a header, a zstd frame for every so many instructions, and an index of those
 * frames, by which other readers seek. Data that is cut or damaged fails the tool. */
#ifndef PHASEKIT_STF_ZSTF_H
#define PHASEKIT_STF_ZSTF_H

#include "common/base/bytes.h"
#include "common/base/input.h"
#include "common/base/output.h"

enum { ZSTF_FRAME_INSTRUCTIONS = 100000 };

typedef struct ZstfReader ZstfReader;

/* Borrows the input, which is at its start, and may be a pipe. Returns fewer than `size` bytes only
 * at the end. */
ZstfReader *zstf_open(Input *input);
size_t zstf_read(ZstfReader *reader, uint8_t *bytes, size_t size);
void zstf_close(ZstfReader *reader);

/* Zeroed, it is empty. */
typedef struct {
    Buffer frames, index;
} ZstfWriter;

/* Every frame but the last holds ZSTF_FRAME_INSTRUCTIONS. */
void zstf_add_frame(ZstfWriter *writer, const Buffer *records, uint64_t first_pc);
/* Writes the whole file, and releases the writer. */
void zstf_finish(ZstfWriter *writer, Output *output);

#endif
