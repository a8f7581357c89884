/* Instructions that cannot execute: the signal that Linux would send, and what to tell the user. */
#ifndef PHASEKIT_LINUX_FAULT_H
#define PHASEKIT_LINUX_FAULT_H

#include "common/guest/linux/state/kernel.h"

/* Enters the guest's handler for an instruction that could not execute, or fails the tool. */
void signal_fault(Process *process, Thread *thread, Stop stop);

#endif
