/* What every stream is made of: a header, then typed frames, each deflated and checksummed.
 * phasekit-stream(5) gives the bytes. Damage fails the tool. */
#ifndef PHASEKIT_STREAM_FRAME_H
#define PHASEKIT_STREAM_FRAME_H

#include "common/base/bytes.h"

#define STREAM_MAGIC "\x89PHK\r\n\x1a\n"
#define FRAME_OPTIONAL UINT32_C(0x80000000) /* a reader that does not know the type skips it */

enum {
    STREAM_VERSION = 1,
    STREAM_MAGIC_BYTES = 8,
    STREAM_HEADER_BYTES = 24,
    FRAME_HEADER_BYTES = 24,
    FRAME_MAX_BYTES = 1 << 28,
};

/* Streams hold the numbers of both enumerations: add to them, never renumber. */
typedef enum {
    STREAM_PROFILE = 1,
    STREAM_CLUSTERINGS,
    STREAM_POINTS,
    STREAM_CHECKPOINTS,
    STREAM_RESULTS,
    STREAM_RECORDING, /* the side file of bbv-profile --record */
    STREAM_KIND_END
} StreamKind;

typedef enum {
    FRAME_END = 1,
    FRAME_RUN,
    FRAME_POPULATION,
    FRAME_SAMPLE,
    FRAME_RECORDING,
    FRAME_RECORDING_LINK,
    FRAME_INTERVALS,
    FRAME_SPACE,
    FRAME_CLUSTERING,
    FRAME_CHECKPOINT,
    FRAME_RECENCY,
    FRAME_STATE,
    FRAME_MACHINE,
    FRAME_ROWS,
    FRAME_OLDER_LINES,
    FRAME_TYPE_END
} FrameType;

/* The container itself writes and reads this one, wherever it stands: see common/base/caveats.h. */
#define FRAME_CAVEATS (FRAME_OPTIONAL | 0x100)
#define FRAME_INPUTS (FRAME_OPTIONAL | 0x110) /* in a profile */

/* A frame as it is stored. A zeroed Frame is empty, and owns `stored`. */
typedef struct {
    uint32_t type, size; /* the size before deflation */
    uint64_t checksum;
    Buffer stored;
} Frame;

const char *stream_kind_name(StreamKind kind);

/* Fills `frame`, whose buffer is reused. */
void frame_pack(Frame *frame, uint32_t type, const void *bytes, size_t size);
/* Inflates into `payload`, whose buffer is reused, and returns a cursor over it. */
Cursor frame_unpack(const Frame *frame, Buffer *payload, const char *origin);
Frame frame_duplicate(const Frame *frame);
uint64_t frame_checksum(const Frame *frame);
/* The end frame holds all earlier checksums folded so, which shows lost and reordered frames. */
uint64_t frame_chain(uint64_t chain, const Frame *frame);

void put_stream_header(Buffer *buffer, uint32_t version, uint32_t kind);
void put_frame_header(Buffer *buffer, const Frame *frame, size_t stored_size);

#endif
