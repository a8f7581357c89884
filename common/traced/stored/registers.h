/* The short lists of registers in an instruction record, which end at their first zero. */
#ifndef PHASEKIT_TRACE_REGISTERS_H
#define PHASEKIT_TRACE_REGISTERS_H

#include <stdint.h>
#include <string.h>

/* Unless it is there already, or the list is full. */
static inline void register_list_add(uint8_t *registers, size_t capacity, uint8_t name)
{
    uint8_t *vacant = memchr(registers, 0, capacity);
    if (vacant && !memchr(registers, name, capacity))
        *vacant = name;
}

/* The last of a full list falls off. */
static inline void register_list_put_first(uint8_t *registers, size_t capacity, uint8_t name)
{
    memmove(registers + 1, registers, capacity - 1);
    registers[0] = name;
}

#endif
