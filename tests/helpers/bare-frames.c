/* Usage: bare-frames STREAM [TYPE]
 * Writes a stream's frames, or those of one type, inflated and without checksums, as seeds for the
 * fuzzers: for each a byte of type, a 32-bit size, and the payload. */
#include "common/base/alloc.h"
#include "common/base/output.h"
#include "formats/stream/reader.h"

int main(int argc, char **argv)
{
    if (argc < 2)
        fail_usage("name a stream");
    StreamReader *reader = stream_open(input_open(argv[1]));
    Buffer bare = {0};
    for (const Frame *frame; (frame = stream_next(reader));) {
        if (argc > 2 && frame->type != strtoul(argv[2], NULL, 10))
            continue;
        put_u8(&bare, (uint8_t)frame->type);
        put_u32(&bare, frame->size);
        put_bytes(&bare, stream_payload(reader).at, frame->size);
    }
    Output *output = output_open(NULL, OUTPUT_BINARY);
    output_write(output, bare.data, bare.size);
    output_commit(output);
    buffer_free(&bare);
    stream_close(reader);
    return EXIT_SUCCESS;
}
