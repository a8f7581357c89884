/* Between ChampSim's records and ours. phasekit-trace(5) says what each direction loses. */
#ifndef PHASEKIT_CHAMPSIM_CONVERT_H
#define PHASEKIT_CHAMPSIM_CONVERT_H

#include "common/traced/champsim/record.h"

enum { CHAMPSIM_MAX_SPLIT = CHAMPSIM_LOADS + CHAMPSIM_STORES + 1 };

/* Fills in the static part of the instruction's records, and returns how many there are. Its loads
 * and then its stores take the next slots, counted in *slots. */
size_t champsim_split(const ChampsimRecord *record, Insn records[CHAMPSIM_MAX_SPLIT],
                      size_t *slots);
/* From all the records of one instruction. */
ChampsimRecord champsim_join(const Insn *records, size_t count);

enum { CHAMPSIM_LOOK_BACK = 64 };
/* Until 2023 ChampSim took a branch for conditional only if it read IP and FLAGS alone. Makes the
 * last of the joined records so, if it is one. The latest writer of its operands, within
 * CHAMPSIM_LOOK_BACK records, then writes FLAGS, so that the branch still waits for it. */
void champsim_branch_on_flags(ChampsimRecord *records, size_t count);

#endif
