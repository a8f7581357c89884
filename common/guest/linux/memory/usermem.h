/* The kernel's access to guest memory, with the guest's own permissions. Any address is safe to
 * pass: a copy is made whole and returns 0, or not at all and returns -EFAULT. */
#ifndef PHASEKIT_LINUX_USERMEM_H
#define PHASEKIT_LINUX_USERMEM_H

#include "common/guest/linux/state/kernel.h"

/* How many leading bytes allow SPACE_READ or SPACE_WRITE. */
uint64_t user_accessible(const Process *process, uint64_t address, uint64_t size, unsigned access);
bool user_can_write(const Process *process, uint64_t address, uint64_t size);
int user_read(const Process *process, uint64_t address, void *bytes, uint64_t size);
int user_write(Process *process, uint64_t address, const void *bytes, uint64_t size);
/* For results that the guest may decline with a null pointer. */
int user_write_optional(Process *process, uint64_t address, const void *bytes, uint64_t size);
/* Also -ENAMETOOLONG, with as much as fits. The text is always terminated. */
int user_read_string(const Process *process, uint64_t address, char *text, size_t capacity);

#endif
