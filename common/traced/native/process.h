/* A host program running under the Valgrind tool, and the messages that come from it.
 * The program never outlives this process. If it cannot be started, the tool fails. */
#ifndef PHASEKIT_NATIVE_PROCESS_H
#define PHASEKIT_NATIVE_PROCESS_H

#include "common/traced/native/protocol.h"
#include "common/traced/native/relay.h"

typedef struct HostProcess HostProcess;

typedef struct {
    MessageType type;
    const void *payload; /* aligned to a word */
    size_t bytes;
} Message;

typedef struct {
    uint64_t steps;     /* for how many instructions after the skip they are wanted */
    bool reports_input; /* if it is piped */
} Watch;

/* Borrows the relay until host_process_wait(). */
HostProcess *host_process_start(const HostCommand *command, Watch watch, Relay *relay);
/* Valid until the next call. False once the pipe has closed. */
bool host_process_read(HostProcess *process, Message *message);
void host_process_kill(HostProcess *process);
/* Releases the process, and returns its status as waitpid() gives it. */
int host_process_wait(HostProcess *process);

#endif
