/* The whole of estimate, in each format, on results streams with valid checksums. */
#include "formats/stream/frame.h"
#include "tests/fuzz/harness.h"

int estimate_main(int argc, char **argv);

void fuzz_one(Cursor in)
{
    static char *const formats[] = {"text", "json", "csv", "html"};
    char *format = formats[get_u8(&in) % 4];
    Buffer stream = fuzz_stream(STREAM_RESULTS, in);
    char *path = (char *)fuzz_file(cursor_over(stream.data, stream.size, "input"));
    estimate_main(6,
                  (char *[]){"estimate", "--target-error", "1%", "--format", format, path, NULL});
    buffer_free(&stream);
}
