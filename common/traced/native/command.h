/* All that starts a host program in the same way in every pass. A command owns its strings. */
#ifndef PHASEKIT_NATIVE_COMMAND_H
#define PHASEKIT_NATIVE_COMMAND_H

#include "common/source/driver.h"

/* Recordings hold these numbers. */
typedef enum {
    INPUT_NAMED,  /* a file or device, which each pass opens by its path */
    INPUT_PIPED,  /* the recording holds what each read returned */
    INPUT_COPIED, /* a file without a usable path: the recording holds all of it */
} InputKind;

typedef struct {
    Names arguments; /* the first is the program's path */
    /* NAME=VALUE, or a bare NAME for a value that is taken from the caller and never stored. */
    Names environment;
    char *folder;
    InputKind input_kind;
    char *input_path; /* empty unless it is named */
    uint64_t input_offset;
    uint64_t skip, limit, interval_length;
} HostCommand;

/* Looks at this process's folder, environment and standard input. */
HostCommand command_from_launch(const Launch *launch, uint64_t interval_length);
void command_free(HostCommand *command);

/* Every entry as NAME=VALUE. A bare name that is not set fails the tool. */
Names command_environment(const HostCommand *command);

void put_command(Buffer *out, const HostCommand *command);
HostCommand get_command(Cursor *in);

#endif
