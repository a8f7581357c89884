/* The Simulation Trace Format, as stf_lib 1.2 to 1.6 have it. A record is a descriptor byte and
 * little-endian fields. An instruction is the records up to and with an opcode. Its pc is implied:
 * it follows the last instruction's, unless that had a target or a record forces another. */
#ifndef PHASEKIT_STF_STF_H
#define PHASEKIT_STF_STF_H

#define STF_MAGIC "\1STF"
#define ZSTF_MAGIC "ZSTF"

enum { STF_MAGIC_BYTES = 4 };

typedef enum {
    STF_IDENTIFIER = 1,
    STF_VERSION = 2,
    STF_COMMENT = 3,
    STF_ISA = 4,
    STF_ENCODING_MODE = 5,
    STF_GENERATOR = 6,
    STF_FEATURES = 7,
    STF_PROCESS = 8,
    STF_FORCE_PC = 9,
    STF_VECTOR_LENGTH = 10,
    STF_PROTOCOL = 11,
    STF_CLOCK = 12,
    STF_EXTENSIONS = 13,
    STF_END_HEADER = 19,
    STF_TARGET = 31,
    STF_REGISTER = 40,
    STF_READY_REGISTER = 41,
    STF_PAGE_WALK = 50,
    STF_ACCESS = 60,
    STF_CONTENT = 61,
    STF_BUS_ACCESS = 62,
    STF_BUS_CONTENT = 63,
    STF_EVENT = 100,
    STF_EVENT_TARGET = 101,
    STF_MICRO_OP = 230,
    STF_OPCODE32 = 240,
    STF_OPCODE16 = 241,
} StfDescriptor;

enum { STF_MAJOR = 1, STF_OLDEST_MINOR = 2 };
enum { STF_ISA_RISCV = 1, STF_MODE_RV64 = 2, STF_REGISTER_VECTOR = 3 };
enum { STF_READ = 1, STF_WRITE = 2 };
enum { STF_FEATURE_RV64 = 0x20, STF_FEATURE_WIDE_EVENTS = 0x80000 };

#endif
