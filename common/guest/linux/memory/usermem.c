#include "common/guest/linux/memory/usermem.h"

#include "common/guest/linux/memory/mapped_files.h"
#include "common/guest/linux/memory/mappings.h"

uint64_t user_accessible(const Process *process, uint64_t address, uint64_t size, unsigned access)
{
    uint64_t done = 0;
    for (;;) {
        done += space_accessible(process->space, address + done, size - done, access);
        if (done == size || !mapped_files_guard(process, address + done))
            return done;
        done = min_u64(size, page_ceiling(address + done + 1) - address);
    }
}

bool user_can_write(const Process *process, uint64_t address, uint64_t size)
{
    return user_accessible(process, address, size, SPACE_WRITE) == size;
}

int user_read(const Process *process, uint64_t address, void *bytes, uint64_t size)
{
    return size == 0 || space_read(process->space, address, bytes, size) ? 0 : -EFAULT;
}

int user_write(Process *process, uint64_t address, const void *bytes, uint64_t size)
{
    if (!user_can_write(process, address, size))
        return -EFAULT;
    /* Page by page where there are guards, since two of the pages may be one. */
    for (uint64_t done = 0, part; done < size; done += part) {
        uint64_t at = address + done,
                 plain = space_accessible(process->space, at, size - done, SPACE_WRITE);
        part = plain ? plain : min_u64(size - done, page_ceiling(at + 1) - at);
        effects_write(process->effects, at, (const uint8_t *)bytes + done, part);
        if (!plain)
            mappings_sync(process, at, at + part);
    }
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
