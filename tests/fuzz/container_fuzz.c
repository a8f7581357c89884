/* The container, and gzip and xz around it, from raw bytes. */
#include "formats/stream/reader.h"
#include "tests/fuzz/harness.h"

void fuzz_one(Cursor in)
{
    StreamReader *reader = stream_open(fuzz_input(in));
    while (stream_next(reader))
        stream_payload(reader);
    stream_close(reader);
}
