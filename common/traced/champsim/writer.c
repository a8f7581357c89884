#include "common/traced/champsim/writer.h"

#include <inttypes.h>
#include <lzma.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/diag.h"
#include "common/base/output.h"
#include "common/source/instruction.h"
#include "common/source/prelude/prelude.h"
#include "common/traced/champsim/convert.h"

/* Higher presets search many times longer for little gain on records as regular as these. */
enum { XZ_PRESET = 1 };

enum { RECORDS_PER_WRITE = 4096 };

/* More than any ChampSim core has in flight. */
enum { PADDING_INSTRUCTIONS = 8192 };

typedef struct {
    Output *output;
    bool packed;
    lzma_stream packer;
    ChampsimRecord *records; /* RECORDS_PER_WRITE of them */
    size_t count;
} Writer;

/* But for the last records, which a branch may yet change, until the end. */
static void flush(Writer *writer, lzma_action action)
{
    size_t kept = action == LZMA_FINISH ? 0 : CHAMPSIM_LOOK_BACK, done = writer->count - kept;
    for (size_t i = 0; i < done; i++)
        champsim_swap_order(&writer->records[i]);
    uint8_t packed[1 << 16];
    lzma_stream *packer = &writer->packer;
    packer->next_in = (const uint8_t *)writer->records;
    packer->avail_in = done * sizeof *writer->records;
    if (!writer->packed && done)
        output_write(writer->output, packer->next_in, packer->avail_in);
    for (bool more = writer->packed; more;) {
        packer->next_out = packed;
        packer->avail_out = sizeof packed;
        lzma_ret status = lzma_code(packer, action);
        if (status != LZMA_OK && status != LZMA_STREAM_END)
            fail(output_name(writer->output), "cannot compress (liblzma error %d)", (int)status);
        output_write(writer->output, packed, sizeof packed - packer->avail_out);
        more = action == LZMA_FINISH ? status != LZMA_STREAM_END : packer->avail_in > 0;
    }
    memmove(writer->records, writer->records + done, kept * sizeof *writer->records);
    writer->count = kept;
}

static void put_instruction(Writer *writer, Instruction instruction)
{
    writer->records[writer->count++] =
        champsim_join(instruction.first, (size_t)(instruction.end - instruction.first));
    champsim_branch_on_flags(writer->records, writer->count);
    if (writer->count == RECORDS_PER_WRITE)
        flush(writer, LZMA_RUN);
}

/* ChampSim fetches ahead of what it has retired, and starts a trace again at its end. These do
 * nothing, in a line that it has just fetched. */
static void put_padding(Writer *writer, const Insn *last)
{
    Insn idle = {.pc = insn_is_control(last) ? last->address : last->pc, .kind = INSN_INT};
    for (size_t i = 0; i < PADDING_INSTRUCTIONS; i++)
        put_instruction(writer, (Instruction){&idle, &idle + 1});
}

ExportedRegion champsim_export(Source *restored, const ExportRequest *request, bool packed)
{
    Writer writer = {output_open(request->path, OUTPUT_BINARY), packed, LZMA_STREAM_INIT,
                     xcalloc(RECORDS_PER_WRITE, sizeof(ChampsimRecord)), 0};
    if (packed && lzma_easy_encoder(&writer.packer, XZ_PRESET, LZMA_CHECK_CRC64) != LZMA_OK)
        fail(request->path, "cannot start to compress: out of memory");
    RecencyList order = prelude_order(restored, request);
    ExportedRegion region = {order.count, prelude_kept_warmup(request), request->region.length, 0};
    Insn touch = {0};
    for (size_t i = 0; i < order.count; i++) {
        prelude_record(&order, i, &touch);
        put_instruction(&writer, (Instruction){&touch, &touch + 1});
    }
    free(order.entries);

    for (uint64_t left = region.warmup + region.instructions; left;) {
        InsnBatch batch = restored->next(restored, left);
        if (!batch.instructions)
            fail(request->path,
                 "the region ends %" PRIu64 " instructions too soon; profile the run again", left);
        left -= batch.instructions;
        for (InsnBatch rest = batch; rest.count;)
            put_instruction(&writer, instruction_take(&rest));
        if (!left && !request->bare)
            put_padding(&writer, &batch.records[batch.count - 1]);
    }
    flush(&writer, LZMA_FINISH);
    lzma_end(&writer.packer);
    free(writer.records);
    output_commit(writer.output);
    return region;
}
