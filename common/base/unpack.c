#include "common/base/unpack.h"

#include <inttypes.h>
#include <lzma.h>
#include <stdbool.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { GZIP_WINDOW = MAX_WBITS + 16, XZ_MEMORY_LIMIT = 1 << 30, MAX_STEP = 1 << 30 };

struct Unpacker {
    const char *name;
    ReadPacked read;
    void *context;
    bool is_xz, member_ended;
    z_stream gzip;
    lzma_stream xz;
    uint64_t packed_read;
    const uint8_t *next;
    size_t available;
    uint8_t packed[1 << 16];
};

static bool begins(const uint8_t *head, size_t size, const char *magic, size_t magic_size)
{
    return size >= magic_size && memcmp(head, magic, magic_size) == 0;
}

Unpacker *unpacker_for(const uint8_t *head, size_t size, const char *name, ReadPacked read,
                       void *context)
{
    if (begins(head, size, "\x28\xb5\x2f\xfd", 4))
        fail(name, "compressed with zstd; pipe it through zstd -dc");
    if (begins(head, size, "BZh", 3) && size >= 6 && memcmp(head + 4, "1A", 2) == 0)
        fail(name, "compressed with bzip2; pipe it through bzip2 -dc");
    bool is_xz = begins(head, size, "\3757zXZ\0", 6);
    if (!is_xz && !begins(head, size, "\x1f\x8b\x08", 3))
        return NULL;
    Unpacker *unpacker = xcalloc(1, sizeof *unpacker);
    unpacker->name = name;
    unpacker->read = read;
    unpacker->context = context;
    unpacker->is_xz = is_xz;
    if (is_xz ? lzma_stream_decoder(&unpacker->xz, XZ_MEMORY_LIMIT, LZMA_CONCATENATED) != LZMA_OK
              : inflateInit2(&unpacker->gzip, GZIP_WINDOW) != Z_OK)
        fail(name, "out of memory for decompression");
    return unpacker;
}

static _Noreturn void refuse(const Unpacker *unpacker, const char *fault)
{
    fail(unpacker->name, "the %s data is %s at byte %" PRIu64 "; copy or make the file again",
         unpacker->is_xz ? "xz" : "gzip", fault, unpacker->packed_read - unpacker->available);
}

static size_t step_gzip(Unpacker *unpacker, uint8_t *bytes, size_t size)
{
    z_stream *gzip = &unpacker->gzip;
    if (unpacker->member_ended)
        inflateReset(gzip);
    gzip->next_in = unpacker->next;
    gzip->avail_in = (uInt)unpacker->available;
    gzip->next_out = bytes;
    gzip->avail_out = (uInt)size;
    int status = inflate(gzip, Z_NO_FLUSH);
    unpacker->next = gzip->next_in;
    unpacker->available = gzip->avail_in;
    unpacker->member_ended = status == Z_STREAM_END;
    if (status != Z_OK && status != Z_STREAM_END)
        refuse(unpacker, status == Z_BUF_ERROR ? "cut short" : "damaged");
    return size - gzip->avail_out;
}

static size_t step_xz(Unpacker *unpacker, uint8_t *bytes, size_t size)
{
    lzma_stream *xz = &unpacker->xz;
    xz->next_in = unpacker->next;
    xz->avail_in = unpacker->available;
    xz->next_out = bytes;
    xz->avail_out = size;
    lzma_ret status = lzma_code(xz, unpacker->available ? LZMA_RUN : LZMA_FINISH);
    unpacker->next = xz->next_in;
    unpacker->available = xz->avail_in;
    unpacker->member_ended = status == LZMA_STREAM_END;
    if (status == LZMA_MEM_ERROR || status == LZMA_MEMLIMIT_ERROR)
        fail(unpacker->name, "the xz data needs too much memory; pipe it through xz -dc");
    if (status != LZMA_OK && status != LZMA_STREAM_END)
        refuse(unpacker, status == LZMA_BUF_ERROR ? "cut short" : "damaged");
    return size - xz->avail_out;
}

size_t unpack(Unpacker *unpacker, uint8_t *bytes, size_t size)
{
    size_t done = 0;
    while (done < size) {
        if (unpacker->available == 0) {
            unpacker->next = unpacker->packed;
            unpacker->available =
                unpacker->read(unpacker->context, unpacker->packed, sizeof unpacker->packed);
            unpacker->packed_read += unpacker->available;
            if (unpacker->available == 0 && unpacker->member_ended)
                break;
        }
        size_t step = min_u64(size - done, MAX_STEP);
        done += unpacker->is_xz ? step_xz(unpacker, bytes + done, step)
                                : step_gzip(unpacker, bytes + done, step);
    }
    return done;
}

void unpacker_free(Unpacker *unpacker)
{
    if (!unpacker)
        return;
    if (unpacker->is_xz)
        lzma_end(&unpacker->xz);
    else
        inflateEnd(&unpacker->gzip);
    free(unpacker);
}
