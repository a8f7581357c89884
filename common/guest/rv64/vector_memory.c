/* Vector loads and stores. All addresses are found and checked before anything is moved. */
#include "common/guest/rv64/vector.h"

static unsigned segment_bytes(const VectorPlan *plan)
{
    return plan->d.size * plan->fields;
}

static void stop_before_fault(const Rv64Registers *registers, const AddressSpace *space,
                              uint64_t base, VectorPlan *plan)
{
    unsigned bytes = segment_bytes(plan);
    if (may_access(space, base, plan->length * bytes, false))
        return;
    for (unsigned i = registers->vstart; i < plan->length; i++)
        if (i > 0 && vector_is_active(registers, plan, i) &&
            !may_access(space, base + (uint64_t)i * bytes, bytes, false))
            plan->length = i;
}

unsigned vector_runs(const Rv64Registers *registers, const AddressSpace *space,
                     const Rv64Insn *insn, VectorPlan *plan, VectorRun runs[VECTOR_MOST_RUNS])
{
    bool scattered = plan->traits & (V_STRIDED | V_INDEXED);
    uint64_t base = registers->x[insn->rs1];
    uint64_t stride = plan->traits & V_STRIDED ? registers->x[insn->rs2] : segment_bytes(plan);
    if (plan->traits & V_FIRST_FAULTS)
        stop_before_fault(registers, space, base, plan);
    unsigned count = 0;
    for (unsigned i = registers->vstart, end; i < plan->length; i = end) {
        end = scattered || plan->masked ? i + 1 : plan->length;
        if (!vector_is_active(registers, plan, i))
            continue;
        while (!scattered && end < plan->length && vector_is_active(registers, plan, end))
            end++;
        uint64_t offset =
            plan->traits & V_INDEXED ? vector_get(registers, plan, plan->a, i) : i * stride;
        runs[count++] = (VectorRun){base + offset, i, end - i};
    }
    return count;
}

static void move_run(Rv64Registers *registers, uint8_t *memory, const VectorPlan *plan,
                     VectorRun run)
{
    bool stores = plan->operation == OP_STORE;
    size_t size = plan->d.size, field_bytes = (size_t)plan->d.count * plan->register_bytes;
    uint8_t *first = (uint8_t *)registers + vector_offset(plan, plan->d, run.first);
    if (plan->fields == 1 && run.count > 1) {
        memcpy(stores ? memory : first, stores ? first : memory, run.count * size);
        return;
    }
    for (unsigned i = 0; i < run.count; i++)
        for (unsigned field = 0; field < plan->fields; field++, memory += size) {
            uint8_t *element = first + i * size + field * field_bytes;
            vector_copy_element(stores ? memory : element, stores ? element : memory, plan->d.size);
        }
}

StepResult vector_access(Rv64Registers *registers, AddressSpace *space, const Rv64Insn *insn,
                         VectorPlan *plan, Stop *stop)
{
    VectorRun runs[VECTOR_MOST_RUNS];
    bool stores = plan->operation == OP_STORE;
    unsigned count = vector_runs(registers, space, insn, plan, runs);
    for (unsigned i = 0; i < count; i++) {
        unsigned bytes = runs[i].count * segment_bytes(plan);
        if (!may_access(space, runs[i].address, bytes, stores))
            return refuse_access(space, runs[i].address, bytes, stores, stop);
    }
    for (unsigned i = 0; i < count; i++)
        move_run(registers, space->base + runs[i].address, plan, runs[i]);
    if (plan->traits & V_FIRST_FAULTS)
        registers->setup.length = (uint16_t)plan->length;
    registers->vstart = 0;
    return STEP_DONE;
}
