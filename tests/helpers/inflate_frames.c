/* inflate_frames STREAM: writes out all that a stream holds, uncompressed, so that it can be
 * searched. */
#include <stdlib.h>

#include "common/base/options.h"
#include "common/base/output.h"
#include "formats/stream/reader.h"

int main(int argc, char **argv)
{
    Command command = {"inflate_frames", "[STREAM]", "Write out the payload of every frame.",
                       (Option[]){{0}}};
    Operands operands = options_parse(&command, argc, argv);
    StreamReader *reader = stream_open(input_open(options_single_input(&operands)));
    Output *output = output_open(NULL, OUTPUT_BINARY);
    while (stream_next(reader)) {
        Cursor payload = stream_payload(reader);
        output_write(output, payload.at, cursor_left(&payload));
    }
    output_commit(output);
    stream_close(reader);
    return EXIT_SUCCESS;
}
