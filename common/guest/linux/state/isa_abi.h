/* The kernel's side of an instruction set: all in which its Linux differs from the generic one of
 * abi.h and the shared table of system calls. Nothing here fails. */
#ifndef PHASEKIT_STATE_ISA_ABI_H
#define PHASEKIT_STATE_ISA_ABI_H

#include <stdio.h>

#include "common/guest/engine/isa/isa.h"
#include "common/guest/linux/state/abi.h"

typedef struct Syscall Syscall;

enum { SYSCALL_ARGUMENTS = 6, SIGNAL_FRAME_MAX_BYTES = 8 << 10 };

/* A signal on its way to a handler. */
typedef struct {
    const GuestSiginfo *info;
    GuestStack stack;
    uint64_t mask;                     /* to come back afterwards */
    uint64_t frame, handler, restorer; /* guest addresses; the handler returns to the last */
} SignalEntry;

struct LinuxAbi {
    unsigned elf_machine;
    const char *name;         /* for messages */
    const char *machine;      /* for uname() */
    const char *triplet;      /* of Debian's cross compiler, and of its libraries under /usr */
    const char *build_advice; /* for a program with an instruction that we do not run */
    /* What an instruction that stopped as STOP_UNSUPPORTED is called, and its extension. */
    void (*name_unsupported)(uint32_t bits, const char **kind, const char **extension);
    uint64_t hwcap, hwcap2; /* the second is left out if it is 0 */
    void (*write_cpuinfo)(FILE *text, unsigned processor);
    /* For a new program, a power of two from 128 to 1024. NULL if the length is fixed. */
    void (*set_vector_bits)(Hart *hart, unsigned bits);

    /* Offsets of 64-bit words in Hart.registers. A call's arguments lie in a row, and its result
     * replaces the first. */
    size_t stack_pointer, thread_pointer, call_number, call_arguments;
    unsigned call_bytes;      /* of the instruction */
    const Syscall *own_calls; /* they add to the shared table; may be NULL */
    int64_t (*own_prctl)(int option, uint64_t argument); /* may be NULL */
    unsigned open_directory, open_nofollow;              /* its O_DIRECTORY and O_NOFOLLOW */
    bool has_restorer;                                   /* its struct sigaction has sa_restorer */

    /* Code that calls rt_sigreturn. Unwinders know a signal frame by these very words. */
    uint32_t trampoline[2];
    size_t (*frame_bytes)(const Hart *hart);
    /* Saves the hart in a zeroed frame, and points it at the handler. */
    void (*enter_handler)(Hart *hart, const SignalEntry *entry, void *frame);
    /* Restores the hart from a frame that the guest may have changed, and returns the mask. It gets
     * SIGNAL_FRAME_MAX_BYTES, with zeros for any that cannot be read. */
    uint64_t (*leave_handler)(Hart *hart, const void *frame);
};

static inline uint64_t hart_get(const Hart *hart, size_t offset)
{
    uint64_t word;
    memcpy(&word, hart->registers + offset, sizeof word);
    return word;
}

static inline void hart_set(Hart *hart, size_t offset, uint64_t word)
{
    memcpy(hart->registers + offset, &word, sizeof word);
}

#endif
