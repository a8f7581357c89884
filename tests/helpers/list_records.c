/* list_records [OPTION]... (--trace FILE | -- PROGRAM [ARGUMENT]...)
 *
 * Prints each instruction record of a run: its instruction's number, pc, kind, address, the size of
 * its access, and whether it is taken. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/base/diag.h"
#include "formats/drivers/drivers.h"

static const char *const kind_names[INSN_KIND_COUNT] = {
    [INSN_SERIALIZE] = "serialize",
    [INSN_LOAD] = "load",
    [INSN_STORE] = "store",
    [INSN_ATOMIC] = "atomic",
    [INSN_BRANCH] = "branch",
    [INSN_JUMP] = "jump",
    [INSN_JUMP_INDIRECT] = "jump-indirect",
    [INSN_CALL] = "call",
    [INSN_CALL_INDIRECT] = "call-indirect",
    [INSN_RETURN] = "return",
};

int main(int argc, char **argv)
{
    Launch launch;
    Option options[LAUNCH_OPTION_COUNT + 1] = {0};
    launch_options(&launch, options);
    Command command = {"list_records", "[OPTION]... (--trace FILE | -- PROGRAM [ARGUMENT]...)",
                       "Print the instruction records of a run.", options};
    Operands operands = options_parse(&command, argc, argv);
    if (!launch_complete(&launch, &operands))
        fail_usage("expected a program or a trace");

    Source *source = driver_for(&launch)->launch(&launch);
    uint64_t number = 0;
    for (InsnBatch batch; (batch = source->next(source, UINT64_MAX)).count;) {
        for (const Insn *record = batch.records; record < batch.records + batch.count; record++) {
            const char *kind = kind_names[record->kind];
            number += !(record->flags & INSN_CONTINUES);
            printf("%" PRIu64 " %" PRIx64 " %s %" PRIx64 " %d %d\n", number, record->pc,
                   kind ? kind : "work", record->address, record->access_size,
                   record->flags & INSN_TAKEN);
        }
    }
    source->close(source);
    launch_free(&launch);
    return EXIT_SUCCESS;
}
