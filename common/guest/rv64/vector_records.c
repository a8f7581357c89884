/* The records of vector instructions: one for each register of a group that holds active elements,
 * or for each element that is accessed apart. They say how much work there is, and leave it to a
 * timing model how long that takes. */
#include "common/base/number.h"
#include "common/guest/rv64/vector.h"

enum { VTYPE_TAIL_AGNOSTIC = 0x40, VTYPE_MASK_AGNOSTIC = 0x80 };
enum { PARTIAL = RV64_VECTOR_SETUP_REGISTER + 1 }; /* a result on its way between records */

typedef struct {
    VectorPlan plan;
    unsigned vtype;
    Insn model; /* with the scalar operands, which every record has */
    Insn *records;
    unsigned count;
} Writer;

/* Where there are too many, the last named give way. */
static void add_source(Insn *record, unsigned reg)
{
    for (unsigned i = 0; i < INSN_SOURCES && reg; i++)
        if (!record->sources[i]) {
            record->sources[i] = (uint8_t)reg;
            return;
        }
}

static Insn *add_record(Writer *writer, InsnKind kind, unsigned bytes, unsigned destination)
{
    Insn *record = &writer->records[writer->count];
    *record = writer->model;
    record->kind = kind;
    record->flags = writer->count++ ? INSN_CONTINUES : 0;
    record->vector_bytes = (uint8_t)bytes;
    if (destination)
        record->destinations[0] = (uint8_t)destination;
    return record;
}

static void add_controls(const Writer *writer, Insn *record)
{
    if (writer->plan.masked || writer->plan.carries)
        add_source(record, RV64_FIRST_VECTOR_REGISTER);
    if (!(writer->plan.traits & V_WHOLE))
        add_source(record, RV64_VECTOR_SETUP_REGISTER);
}

/* The register that holds an element, if the operand is a vector. */
static unsigned holder(const VectorPlan *plan, VectorOperand operand, unsigned element)
{
    if (!operand.count)
        return INSN_NO_REGISTER;
    unsigned part = element * operand.size >> __builtin_ctz(plan->register_bytes);
    return RV64_FIRST_VECTOR_REGISTER + operand.reg + (part < operand.count ? part : 0);
}

/* Whether the policies make the result depend on the old contents of its last register. */
static bool keeps_old(const Writer *writer, bool is_last)
{
    const VectorPlan *plan = &writer->plan;
    if (plan->masked && !(writer->vtype & VTYPE_MASK_AGNOSTIC))
        return true;
    unsigned written = plan->traits & V_REDUCES || plan->operation == OP_INSERT ? 1 : plan->length;
    return is_last && !(writer->vtype & VTYPE_TAIL_AGNOSTIC) &&
           (written * plan->d.size & (plan->register_bytes - 1));
}

/* Vectors share the floating-point units. */
static InsnKind kind_of(unsigned operation)
{
    switch (operation) {
    case OP_MUL_HIGH:
    case OP_MUL_ADD:
    case OP_MUL_SUB:
    case OP_FRACTION_MUL: return INSN_FP_MUL;
    case OP_RECIPROCAL:
    case OP_RECIPROCAL_ROOT: return INSN_FP_CONVERT;
    }
    InsnKind kind = operation < OP_COPY_A ? rv64_operations[operation].kind : INSN_INT;
    switch (kind) {
    case INSN_INT_MUL: return INSN_FP_MUL;
    case INSN_INT_DIV: return INSN_FP_DIV;
    case INSN_INT:
    case INSN_BRANCH:
    case INSN_FP_MOVE: return INSN_VECTOR;
    default: return kind;
    }
}

/* An ordered sum takes a step for each element. Others fold the registers, then halve the last. */
static void describe_reduction(Writer *writer)
{
    const VectorPlan *plan = &writer->plan;
    InsnKind kind = kind_of(plan->operation);
    unsigned step = plan->traits & V_ORDERED ? 1 : plan->register_bytes / plan->d.size;
    Insn *record = NULL;
    for (unsigned i = 0; i < plan->length; i += step) {
        record = add_record(writer, kind, min_u64(step, plan->length - i) * plan->d.size, PARTIAL);
        add_source(record, holder(plan, plan->a, i));
        add_source(record, i ? PARTIAL : holder(plan, plan->b, 0));
        add_controls(writer, record);
    }
    for (unsigned left = min_u64(step, plan->length); left > 1;) {
        left = (left + 1) / 2;
        record = add_record(writer, kind, left * plan->d.size, PARTIAL);
        add_source(record, PARTIAL);
    }
    if (record)
        record->destinations[0] = (uint8_t)holder(plan, plan->d, 0);
}

/* Any register of a permutation's source may feed any of its result. */
static void describe_computation(Writer *writer)
{
    const VectorPlan *plan = &writer->plan;
    unsigned operation = plan->operation, size = max_u64(plan->d.size, plan->a.size);
    unsigned length = operation == OP_EXTRACT || operation == OP_INSERT ? 1 : plan->length;
    unsigned step = size ? plan->register_bytes >> __builtin_ctz(size) : length;
    bool crosses = (operation == OP_GATHER || operation == OP_COMPRESS) && plan->b.count;
    InsnKind kind = kind_of(operation);
    for (unsigned i = 0, last = INSN_NO_REGISTER; i < length; i += step) {
        unsigned count = min_u64(step, length - i), d = holder(plan, plan->d, i);
        for (unsigned from = 0; from < (crosses ? plan->a.count : 1u); from++, last = d) {
            Insn *record = add_record(writer, kind, size ? count * size : (count + 7) / 8, d);
            add_source(record, holder(plan, plan->a, crosses ? from * step : i));
            add_source(record, holder(plan, plan->b, i));
            if (d == last || plan->traits & (V_ADDS_D | V_SCALES_D) || operation == OP_SLIDE_UP ||
                keeps_old(writer, i + step >= length))
                add_source(record, d);
            add_controls(writer, record);
        }
    }
}

/* Segments pass through a record for each register, which sorts the fields. */
static void describe_fields(Writer *writer)
{
    const VectorPlan *plan = &writer->plan;
    unsigned step = plan->register_bytes / plan->d.size;
    for (unsigned field = 0; field < plan->fields; field++)
        for (unsigned i = 0; i < plan->length; i += step) {
            unsigned reg = holder(plan, plan->d, i) + field * plan->d.count;
            bool loads = plan->operation == OP_LOAD;
            Insn *record =
                add_record(writer, INSN_VECTOR, min_u64(step, plan->length - i) * plan->d.size,
                           loads ? reg : PARTIAL);
            add_source(record, loads ? PARTIAL : reg);
            if (!loads && writer->count > 1)
                add_source(record, PARTIAL);
        }
}

static void add_access(Writer *writer, uint64_t address, unsigned bytes, unsigned element)
{
    const VectorPlan *plan = &writer->plan;
    unsigned data = plan->fields > 1 ? PARTIAL : holder(plan, plan->d, element);
    bool loads = plan->operation == OP_LOAD;
    Insn *record = add_record(writer, loads ? INSN_LOAD : INSN_STORE, bytes, loads ? data : 0);
    record->address = address;
    record->access_size = (uint8_t)bytes;
    record->vector_pattern = plan->traits & V_INDEXED   ? PATTERN_INDEXED
                             : plan->traits & V_STRIDED ? PATTERN_STRIDED
                                                        : PATTERN_UNIT;
    if (!loads) {
        memmove(record->sources + 1, record->sources, INSN_SOURCES - 1);
        record->sources[0] = (uint8_t)data;
    }
    add_source(record, holder(plan, plan->a, element));
    add_controls(writer, record);
    if (plan->traits & V_FIRST_FAULTS)
        record->destinations[1] = RV64_VECTOR_SETUP_REGISTER;
}

static void describe_access(Writer *writer, const Rv64Registers *registers,
                            const AddressSpace *space, const Rv64Insn *insn)
{
    VectorPlan *plan = &writer->plan;
    VectorRun runs[VECTOR_MOST_RUNS];
    unsigned count = vector_runs(registers, space, insn, plan, runs);
    unsigned segment = plan->d.size * plan->fields, most = vector_record_bytes(plan);
    bool scattered = plan->traits & (V_STRIDED | V_INDEXED);
    if (plan->fields > 1 && plan->operation == OP_STORE)
        describe_fields(writer);
    for (const VectorRun *run = runs; run < runs + count; run++) {
        unsigned start = run->first * segment, end = start + run->count * segment;
        for (unsigned at = start, next; at < end; at = next) {
            next = scattered ? end : min_u64((at | (most - 1)) + 1, end);
            add_access(writer, run->address + at - start, next - at,
                       at == start ? run->first : at / segment);
        }
    }
    if (plan->fields > 1 && plan->operation == OP_LOAD)
        describe_fields(writer);
}

unsigned vector_describe(const Hart *hart, const AddressSpace *space, const void *decoded,
                         Insn *records)
{
    const Rv64Registers *registers = rv64_registers(hart);
    Writer writer = {.vtype = setup_vtype(registers->setup),
                     .model = decoded_record(decoded, hart->pc),
                     .records = records};
    if (vector_plan(decoded, registers->setup, &writer.plan)) {
        if (vector_accesses_memory(&writer.plan))
            describe_access(&writer, registers, space, decoded);
        else if (writer.plan.traits & V_REDUCES)
            describe_reduction(&writer);
        else
            describe_computation(&writer);
    }
    if (!writer.count)
        add_controls(&writer, add_record(&writer, INSN_VECTOR, 0, INSN_NO_REGISTER));
    return writer.count;
}
