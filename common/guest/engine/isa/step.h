/* For the semantics of an instruction set: how one instruction ends, and whether it may access
 * memory. */
#ifndef PHASEKIT_ISA_STEP_H
#define PHASEKIT_ISA_STEP_H

#include "common/guest/engine/isa/bits.h"
#include "common/guest/engine/isa/stop.h"
#include "common/guest/engine/space/space.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "guest memory is used as it lies");

typedef enum { STEP_DONE, STEP_DONE_AND_STOP, STEP_REFUSED } StepResult;

static inline StepResult refuse(Stop *stop, StopReason reason, uint64_t detail)
{
    stop->reason = reason;
    stop->detail = detail;
    return STEP_REFUSED;
}

static inline StepResult refuse_access(const AddressSpace *space, uint64_t address, unsigned size,
                                       bool writes, Stop *stop)
{
    return refuse(stop, writes ? STOP_STORE_FAULT : STOP_LOAD_FAULT,
                  address +
                      space_accessible(space, address, size, writes ? SPACE_WRITE : SPACE_READ));
}

/* `size` is at most a page. */
SPECIALISED bool may_access(const AddressSpace *space, uint64_t address, unsigned size, bool writes)
{
    return space_protection(space, address) & space_protection(space, address + size - 1) &
           (writes ? SPACE_WRITE : SPACE_READ);
}

#endif
