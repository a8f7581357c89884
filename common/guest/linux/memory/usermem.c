#include "common/guest/linux/usermem.h"

bool user_can_write(const Process *process, uint64_t address, uint64_t size)
{
    return space_accessible(process->space, address, size, SPACE_WRITE) == size;
}

int user_read(const Process *process, uint64_t address, void *bytes, uint64_t size)
{
    return size == 0 || space_read(process->space, address, bytes, size) ? 0 : -EFAULT;
}

int user_write(Process *process, uint64_t address, const void *bytes, uint64_t size)
{
    if (!user_can_write(process, address, size))
        return -EFAULT;
    if (size > 0)
        effects_write(process->effects, address, bytes, size);
    return 0;
}

int user_write_optional(Process *process, uint64_t address, const void *bytes, uint64_t size)
{
    return address ? user_write(process, address, bytes, size) : 0;
}

int user_read_string(const Process *process, uint64_t address, char *text, size_t capacity)
{
    uint64_t readable = space_accessible(process->space, address, capacity, SPACE_READ);
    user_read(process, address, text, readable);
    if (memchr(text, '\0', readable))
        return 0;
    text[min_u64(readable, capacity - 1)] = '\0';
    return readable < capacity ? -EFAULT : -ENAMETOOLONG;
}
