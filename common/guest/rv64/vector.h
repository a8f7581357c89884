/* Vector instructions. What one does depends on vtype and vl, so it is first bound to those as a
 * plan, from which it is executed, described in records, or lowered.
 *
 * Elements that are masked off or in the tail always stay as they were, which both policies allow.
 * A load or store that faults has no effect at all, so only a program ever sets vstart. */
#ifndef PHASEKIT_RV64_VECTOR_H
#define PHASEKIT_RV64_VECTOR_H

#include "common/guest/engine/float/softfloat.h"
#include "common/guest/engine/isa/isa.h"
#include "common/guest/engine/isa/step.h"
#include "common/guest/rv64/decode.h"
#include "common/guest/rv64/hart.h"
#include "common/guest/rv64/vector_table.h"

typedef struct {
    uint8_t reg;
    uint8_t count; /* of registers, for one field; 0 unless it is a vector */
    uint8_t size;  /* of an element, in bytes; 0 for a mask */
    bool is_signed;
} VectorOperand;

typedef struct {
    unsigned operation, traits, form;
    VectorOperand d, a, b;
    bool masked, carries;  /* by v0 */
    unsigned length, most; /* elements: vl and VLMAX */
    unsigned fields;       /* of a segment, or else 1 */
    unsigned register_bytes;
    int64_t immediate;
} VectorPlan;

/* RV_ILLEGAL unless `bits` are in the table. */
Rv64Insn vector_decode(uint32_t bits);
/* False if the instruction is reserved under that setup. */
bool vector_plan(const Rv64Insn *insn, VectorSetup setup, VectorPlan *plan);
/* VLMAX, or 0 for an illegal type. */
unsigned vector_most(VectorSetup setup);
/* What a vsetvl makes of a setup. */
VectorSetup vector_set(VectorSetup setup, uint64_t vtype, uint64_t wanted);

/* Whether all is as in a thread that has never used vectors. */
bool vector_state_is_blank(const Rv64Registers *registers);

/* These two may write x0. */
void vector_execute_set(Rv64Registers *registers, const Rv64Insn *insn);
StepResult vector_execute(Rv64Registers *registers, AddressSpace *space, const Rv64Insn *insn,
                          Stop *stop);
/* As Isa.describe. */
unsigned vector_describe(const Hart *hart, const AddressSpace *space, const void *decoded,
                         Insn *records);

/* Elements */

typedef struct {
    FloatContext floats;
    unsigned vxrm;
    bool saturated;
} VectorContext;

/* One element's result, from operands that are extended as the plan says. Only as many bits count
 * as d has. */
uint64_t vector_element(const VectorPlan *plan, VectorContext *context, uint64_t a, uint64_t b,
                        uint64_t d, bool carry);

static inline bool vector_is_float(const VectorPlan *plan)
{
    return plan->form & FVF;
}

static inline size_t vector_offset(const VectorPlan *plan, VectorOperand operand, unsigned element)
{
    return offsetof(Rv64Registers, v) + (size_t)operand.reg * plan->register_bytes +
           (size_t)element * operand.size;
}

static inline bool vector_is_active(const Rv64Registers *registers, const VectorPlan *plan,
                                    unsigned element)
{
    return !plan->masked || registers->v[element / 8] >> element % 8 & 1;
}

static inline uint64_t vector_extend(VectorOperand operand, uint64_t value)
{
    return operand.is_signed ? (uint64_t)sign_extend(value, 8 * operand.size)
                             : zero_extend(value, 8 * operand.size);
}

/* With a constant size in each case, it is one move. */
SPECIALISED void vector_copy_element(void *to, const void *from, unsigned size)
{
    switch (size) {
    case 1: memcpy(to, from, 1); break;
    case 2: memcpy(to, from, 2); break;
    case 4: memcpy(to, from, 4); break;
    default: memcpy(to, from, 8); break;
    }
}

SPECIALISED uint64_t vector_get(const Rv64Registers *registers, const VectorPlan *plan,
                                VectorOperand operand, unsigned element)
{
    const uint8_t *at = (const uint8_t *)registers + vector_offset(plan, operand, element);
    if (!operand.size)
        return at[element / 8] >> element % 8 & 1;
    uint64_t value = 0;
    vector_copy_element(&value, at, operand.size);
    return vector_extend(operand, value);
}

/* Loads and stores */

/* Consecutive active elements, or segments, that lie side by side in memory. */
typedef struct {
    uint64_t address;
    unsigned first, count;
} VectorRun;

enum { VECTOR_MOST_RUNS = 8 * VECTOR_MOST_BYTES };

static inline bool vector_accesses_memory(const VectorPlan *plan)
{
    return plan->operation == OP_LOAD || plan->operation == OP_STORE;
}

/* The most that one record of a unit-stride access holds. */
static inline unsigned vector_record_bytes(const VectorPlan *plan)
{
    return plan->register_bytes < ISA_MAX_ACCESS_BYTES ? plan->register_bytes
                                                       : ISA_MAX_ACCESS_BYTES;
}

/* Returns how many runs the access has. A fault-only-first load may lose some of its length. */
unsigned vector_runs(const Rv64Registers *registers, const AddressSpace *space,
                     const Rv64Insn *insn, VectorPlan *plan, VectorRun runs[VECTOR_MOST_RUNS]);
StepResult vector_access(Rv64Registers *registers, AddressSpace *space, const Rv64Insn *insn,
                         VectorPlan *plan, Stop *stop);

#endif
