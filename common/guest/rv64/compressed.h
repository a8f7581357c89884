/* C, Zcb and Zcmop: each 16-bit encoding decodes to the instruction that it stands for. */
#ifndef PHASEKIT_RV64_COMPRESSED_H
#define PHASEKIT_RV64_COMPRESSED_H

#include "common/guest/rv64/decode.h"

/* Reserved encodings give RV_ILLEGAL. Hints give an instruction that has no effect. */
Rv64Insn rv64_decode_compressed(uint16_t bits);

#endif
