/* The kernel's state as bytes, from which the process can go on, under any schedule.
 *
 * It holds threads, waits, signals, timers, the list of mappings and the open files, but not the
 * contents of memory. Files of the outside come back as stand-ins (see outside.h), and their
 * mappings as anonymous ones. Malformed bytes fail the tool. */
#ifndef PHASEKIT_SAVED_KERNEL_STATE_H
#define PHASEKIT_SAVED_KERNEL_STATE_H

#include "common/guest/linux/process.h"

/* Between two runs. The process is not changed. */
void kernel_state_save(Process *process, Buffer *out);
/* As process_create(). The mappings are made in the empty guest, and hold zeros. */
Process *kernel_state_load(Cursor *in, const Launch *launch, Effects *effects);

#endif
