/* What the Valgrind tool sends to its host. Every process of a tree shares one socket, so a packet
 * is a word with the sender's process id, then messages: a MessageHead and a payload padded to
 * whole words. Both ends are built together and run on one host, so structures travel as they lie
 * in memory. Only a replay is sent anything: its log, a packet for each MESSAGE_HUNGRY. */
#ifndef PHASEKIT_NATIVE_PROTOCOL_H
#define PHASEKIT_NATIVE_PROTOCOL_H

#include <stdint.h>

enum { PACKET_BYTES = 1 << 16, MESSAGE_MAX_BYTES = PACKET_BYTES - 16, PATH_BYTES = 4096 };

/* The tool's --mode. A rerun is for streams of the first release, which hold no log. */
typedef enum { MODE_RECORD, MODE_REPLAY, MODE_RERUN } ToolMode;
/* Its --detail: what it sends besides counts. */
typedef enum { DETAIL_NONE, DETAIL_TOUCHES, DETAIL_STEPS } ToolDetail;

typedef enum {
    MESSAGE_START,   /* a StartMessage, cut after its NUL; blocks are numbered from 0 again */
    MESSAGE_COUNTS,  /* CountMessages in order of first execution, all within one interval */
    MESSAGE_TOUCHES, /* of common/source/locality, ahead of their interval's last counts */
    MESSAGE_BLOCK,   /* the next block: a BlockMessage, cut after its last instruction */
    MESSAGE_STEPS,   /* how many instructions of the region came before, in one word; then steps */
    MESSAGE_LOG,     /* whole entries of the log that a replay follows */
    MESSAGE_HUNGRY,  /* a replay has room for another packet of its log */
    MESSAGE_FILE,    /* a FileMessage, cut after its NUL */
    MESSAGE_THREAD,  /* a thread beyond the first has started */
    MESSAGE_NOTICE,  /* a NoticeMessage, cut after its NUL */
    MESSAGE_TOTALS,  /* a TotalsMessage: the counts and the log have both been sent up to here */
} MessageType;

typedef struct {
    uint32_t type, bytes;
} MessageHead;

typedef struct {
    uint8_t continues;    /* after an exec, with the same counts and log */
    uint8_t is_candidate; /* for being measured; others send neither counts nor a log */
    char program[PATH_BYTES];
} StartMessage;

typedef enum { FATE_RUNNING, FATE_EXEC, FATE_EXIT, FATE_SIGNAL, FATE_LIMIT } Fate;

typedef struct {
    uint64_t executed; /* whether counted or not */
    uint64_t reached;  /* those in the region of interest, the skipped included */
    uint32_t fate;
    int32_t status; /* of FATE_EXIT */
} TotalsMessage;

typedef enum {
    NOTICE_UNSURE,        /* memory may change unseen; the text says through what */
    NOTICE_UNRECORDABLE,  /* the text says what the process did */
    NOTICE_EMULATED,      /* it tried to start this program, which is for an emulated guest */
    NOTICE_UNFOLLOWED,    /* it started this program, which Valgrind cannot run */
    NOTICE_UNDECODED,     /* Valgrind does not know the instruction with these MAX_CODE_BYTES */
    NOTICE_FUNCTION,      /* it has loaded this function of the region of interest */
    NOTICE_LEFT_REGION,   /* for the first time */
    NOTICE_REPLAY_FAILED, /* the text says how */
} Notice;

typedef struct {
    uint8_t notice;
    char text[PATH_BYTES];
} NoticeMessage;

typedef enum { FILE_SOUGHT, FILE_READ, FILE_MAPPED, FILE_MADE } FileUse;

typedef struct {
    uint64_t size, modified; /* of a regular file that is read or mapped; in nanoseconds */
    uint8_t use;
    char path[PATH_BYTES]; /* absolute */
} FileMessage;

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

#endif
