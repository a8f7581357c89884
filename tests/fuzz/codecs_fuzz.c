/* Each kind's codec behind valid checksums, and stream-cat's printing of what it accepts. */
#include "tests/fuzz/harness.h"
#include "tools/stream-cat/print.h"

void fuzz_one(Cursor in)
{
    uint8_t kind = get_u8(&in);
    Buffer stream = fuzz_stream(kind, in);
    Contents contents = contents_read(input_from_memory(stream.data, stream.size, "input"), true);
    print_summary(stdout, &contents);
    print_table(stdout, &contents);
    contents_free(&contents);
    buffer_free(&stream);
}
