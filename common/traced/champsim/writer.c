#include "common/traced/champsim/writer.h"

#include <inttypes.h>
#include <lzma.h>

#include "common/base/bytes.h"
#include "common/base/diag.h"
#include "common/base/output.h"
#include "common/traced/champsim/convert.h"

/* Higher presets search many times longer for little gain on records as regular as these. */
enum { XZ_PRESET = 1 };

static void pack(lzma_stream *packer, const Buffer *records, lzma_action action, Output *output)
{
    uint8_t packed[1 << 16];
    packer->next_in = records->data;
    packer->avail_in = records->size;
    lzma_ret status;
    do {
        packer->next_out = packed;
        packer->avail_out = sizeof packed;
        status = lzma_code(packer, action);
        if (status != LZMA_OK && status != LZMA_STREAM_END)
            fail(output_name(output), "cannot compress (liblzma error %d)", (int)status);
        output_write(output, packed, sizeof packed - packer->avail_out);
    } while (action == LZMA_FINISH ? status != LZMA_STREAM_END : packer->avail_in > 0);
}

static void put_batch(Buffer *records, InsnBatch batch)
{
    for (size_t first = 0, end; first < batch.count; first = end) {
        for (end = first + 1; end < batch.count && (batch.records[end].flags & INSN_CONTINUES);)
            end++;
        ChampsimRecord record = champsim_join(batch.records + first, end - first);
        champsim_swap_order(&record);
        put_bytes(records, &record, sizeof record);
    }
}

void champsim_write(Source *source, uint64_t instructions, const char *path)
{
    Output *output = output_open(path, OUTPUT_BINARY);
    lzma_stream packer = LZMA_STREAM_INIT;
    if (lzma_easy_encoder(&packer, XZ_PRESET, LZMA_CHECK_CRC64) != LZMA_OK)
        fail(path, "cannot start to compress: out of memory");
    Buffer records = {0};
    while (instructions) {
        InsnBatch batch = source->next(source, instructions);
        if (!batch.instructions)
            fail(path, "the region ends %" PRIu64 " instructions too soon; profile the run again",
                 instructions);
        instructions -= batch.instructions;
        put_batch(&records, batch);
        pack(&packer, &records, LZMA_RUN, output);
        records.size = 0;
    }
    pack(&packer, &records, LZMA_FINISH, output);
    lzma_end(&packer);
    buffer_free(&records);
    output_commit(output);
}
