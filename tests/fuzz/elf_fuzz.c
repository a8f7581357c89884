/* The ELF reader, and what its header promises the loader. Nothing is run. */
#include <stdlib.h>
#include <string.h>

#include "common/guest/linux/loader/elf.h"
#include "common/guest/rv64/rv64.h"
#include "tests/fuzz/harness.h"

void fuzz_one(Cursor in)
{
    ElfImage image;
    size_t size = cursor_left(&in);
    elf_parse(&rv64_abi, in.at, size, "input", &image);
    for (size_t i = 0; i < image.segment_count; i++) {
        const ElfSegment *segment = &image.segments[i];
        if (segment->file_size > segment->memory_size || segment->offset > size ||
            segment->file_size > size - segment->offset || segment->address < image.start ||
            segment->address > image.end || segment->memory_size > image.end - segment->address)
            abort();
    }
    if (image.interpreter &&
        !memchr(image.interpreter, 0, (size_t)((const char *)in.end - image.interpreter)))
        abort();
}
