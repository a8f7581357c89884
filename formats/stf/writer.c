#include "formats/stf/writer.h"

#include "common/base/number.h"
#include "common/guest/export/target.h"
#include "common/guest/export/walk.h"
#include "common/guest/rv64/rv64.h"
#include "formats/stf/stf.h"
#include "formats/stf/zstf.h"

/* The last version that every reader in use knows. No number stands for us as a generator. */
enum { MINOR = 5, GENERATOR_NONE = 0 };

typedef struct {
    Output *output;
    bool packed;
    ZstfWriter frames;
    Buffer records;
    uint64_t instructions, next_pc, frame_pc;
} Writer;

static void put_record(Buffer *out, StfDescriptor descriptor, uint64_t value, size_t bytes)
{
    put_u8(out, (uint8_t)descriptor);
    put_bytes(out, &value, bytes);
}

static void put_header(Writer *writer, uint64_t pc)
{
    static const char name[] = "phasekit";
    Buffer *out = &writer->records;
    put_bytes(out, STF_MAGIC, STF_MAGIC_BYTES);
    put_record(out, STF_VERSION, STF_MAJOR, 4);
    put_u32(out, MINOR);
    put_record(out, STF_ISA, STF_ISA_RISCV, 2);
    put_record(out, STF_ENCODING_MODE, STF_MODE_RV64, 2);
    put_record(out, STF_GENERATOR, GENERATOR_NONE, 4);
    put_bytes(out, &(uint16_t){sizeof name - 1}, 2);
    put_bytes(out, name, sizeof name - 1);
    put_record(out, STF_FEATURES, STF_FEATURE_RV64 | STF_FEATURE_WIDE_EVENTS, 8);
    put_record(out, STF_FORCE_PC, pc, 8);
    put_u8(out, STF_END_HEADER);
    writer->next_pc = writer->frame_pc = pc;
}

static void flush(Writer *writer)
{
    if (writer->packed)
        zstf_add_frame(&writer->frames, &writer->records, writer->frame_pc);
    else
        output_write(writer->output, writer->records.data, writer->records.size);
    writer->records.size = 0;
    writer->frame_pc = writer->next_pc;
}

static void put_access(Buffer *out, const Insn *insn, uint8_t type, const AddressSpace *space)
{
    put_record(out, STF_ACCESS, insn->address, 8);
    put_u32(out, insn->access_size); /* and no attributes */
    put_u8(out, type);
    for (unsigned at = 0; at < insn->access_size; at += 8) {
        uint64_t content = 0;
        memcpy(&content, space->base + insn->address + at, min_u64(insn->access_size - at, 8));
        put_record(out, STF_CONTENT, content, 8);
    }
}

/* Memory is as the instruction found it, and is left as it left it. */
static void put_instruction(Writer *writer, Walk *walk, Instruction instruction)
{
    AddressSpace *space = walk->runner.guest->space;
    const Insn *insn = instruction.first, *last = instruction.end - 1;
    Buffer *out = &writer->records;
    uint8_t opcode[ISA_MAX_ENCODING_BYTES] = {0};
    memcpy(opcode, space->base + insn->pc, insn->length);
    if (insn->pc != writer->next_pc)
        put_record(out, STF_FORCE_PC, insn->pc, 8);
    writer->next_pc = last->flags & INSN_TAKEN ? last->address : insn->pc + insn->length;
    if (last->flags & INSN_TAKEN)
        put_record(out, STF_TARGET, last->address, 8);
    for (; insn <= last; insn++) {
        if (insn->kind == INSN_LOAD || (insn->kind == INSN_ATOMIC &&
                                        rv64_export_target.role(opcode) != ROLE_STORES_IF_RESERVED))
            put_access(out, insn, STF_READ, space);
        if (insn_writes_memory(insn)) {
            epoch_redo_store(walk->epoch, space, insn);
            put_access(out, insn, STF_WRITE, space);
        }
    }
    put_u8(out, last->length == 2 ? STF_OPCODE16 : STF_OPCODE32);
    put_bytes(out, opcode, last->length);
}

ExportedRegion stf_export(ChunkReader state, const ExportRequest *request, bool packed)
{
    Writer writer = {.output = output_open(request->path, OUTPUT_BINARY), .packed = packed};
    Walk walk;
    walk_open(&walk, &rv64_isa, state, request, NULL);
    for (; walk.time < walk.region_end; walk_resume(&walk)) {
        InsnBatch batch = walk_run(&walk, UINT64_MAX);
        epoch_undo(walk.epoch, walk.runner.guest->space);
        for (; batch.count; writer.instructions++) {
            if (writer.instructions == 0)
                put_header(&writer, batch.records->pc);
            else if (writer.instructions % ZSTF_FRAME_INSTRUCTIONS == 0)
                flush(&writer);
            put_instruction(&writer, &walk, instruction_take(&batch));
        }
    }
    flush(&writer);
    if (packed)
        zstf_finish(&writer.frames, writer.output);
    output_commit(writer.output);
    buffer_free(&writer.records);
    walk_close(&walk);
    return (ExportedRegion){0, walk.region_start, request->region.length, 0};
}
