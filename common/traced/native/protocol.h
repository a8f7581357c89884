/* What the Valgrind tool sends down its pipe: a MessageHead, then a payload padded to whole words.
 * Both ends are built together and run on one host, so structures travel as they lie in memory. */
#ifndef PHASEKIT_NATIVE_PROTOCOL_H
#define PHASEKIT_NATIVE_PROTOCOL_H

#include <stdint.h>

enum { MESSAGE_MAX_BYTES = 1 << 17 };

typedef enum {
    MESSAGE_IMAGE,  /* a program has been loaded, and blocks are numbered from 0 again */
    MESSAGE_COUNTS, /* CountMessages in order of first execution, all within one interval */
    MESSAGE_BLOCK,  /* the next block: a BlockMessage, cut after its last instruction */
    MESSAGE_STEPS,  /* how many instructions came before, in one word; then steps */
    MESSAGE_INPUT,  /* what one read of a piped standard input returned */
    MESSAGE_FILE,   /* a FileMessage, cut after its path's NUL */
    MESSAGE_THREAD, /* a thread beyond the first has started */
    MESSAGE_CHILD,  /* the program has forked */
    MESSAGE_END,    /* how many instructions ran, in one word */
} MessageType;

typedef struct {
    uint32_t type, bytes;
} MessageHead;

typedef struct {
    uint64_t pc, instructions; /* a block may be listed more than once */
} CountMessage;

enum { MAX_BLOCK_INSTRUCTIONS = 100, MAX_CODE_BYTES = 15, NO_SLOT = 255 };

typedef struct {
    uint8_t code[MAX_CODE_BYTES];
    uint8_t length;
    uint8_t load_slot, store_slot; /* where a step holds the first address read, and written */
} HostInstruction;

typedef struct {
    uint64_t pc;
    uint64_t exit_pc;  /* where the last instruction's conditional exit leads */
    uint64_t next_pc;  /* where it goes otherwise; 0 if that is in the step's last slot */
    uint8_t slots;     /* words of a step after its head */
    uint8_t is_string; /* a lone REP instruction, whose slots are a StringSlot each */
    uint8_t instruction_count;
    HostInstruction instructions[MAX_BLOCK_INSTRUCTIONS];
} BlockMessage;

/* A step is one run of a block: this word, then the block's slots. */
typedef struct {
    uint32_t block;
    uint16_t slots;  /* here, so that a reader finds the next step without looking the block up */
    uint16_t exited; /* by the conditional exit */
} StepHead;

/* As they are after the last repeat. Repeats are negative if the string ran downwards. */
typedef enum { STRING_RSI, STRING_RDI, STRING_REPEATS, STRING_SLOTS } StringSlot;

typedef struct {
    uint64_t size, modified; /* in nanoseconds */
    uint8_t for_writing;
    char path[4096];
} FileMessage;

#endif
