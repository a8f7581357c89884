/* The Valgrind tool at work, and the messages that come from it and from the processes that it
 * forks. It never outlives this process. If it cannot be started, the tool fails. */
#ifndef PHASEKIT_NATIVE_PROCESS_H
#define PHASEKIT_NATIVE_PROCESS_H

#include "common/base/names.h"
#include "common/traced/native/protocol.h"
#include "common/traced/native/relay.h"

/* The most instructions that a skip, a limit or an interval may have. */
#define HOST_MAX_POSITION (UINT64_C(1) << 60)

typedef struct HostProcess HostProcess;

typedef struct {
    MessageType type;
    const void *payload; /* aligned to a word */
    size_t bytes;
    uint64_t sender; /* a process id */
} Message;

typedef struct {
    ToolMode mode;
    ToolDetail detail;
    uint64_t skip, limit, interval_length;
    Names options;              /* any others, for the tool or for Valgrind */
    Names command, environment; /* in a replay, both are empty */
    const char *folder;         /* NULL for ours */
    int input;                  /* the descriptor of its standard input */
    Relay *relay;               /* borrowed until host_process_wait() */
} HostStart;

/* Takes over the three lists, and closes the input. */
HostProcess *host_process_start(HostStart start);
/* Valid until the next call. False once every process has ended, or the first has and the others
 * have fallen silent. */
bool host_process_read(HostProcess *process, Message *message);
/* To a replay: at most PACKET_BYTES, or none to say that there are no more. */
void host_process_write(HostProcess *process, const void *bytes, size_t size);
void host_process_kill(HostProcess *process);
/* Releases the process, and returns its status as waitpid() gives it. */
int host_process_wait(HostProcess *process);

/* Such as "exited with status 3". The caller frees it. */
char *describe_status(int status);

#endif
