/* Open files, and the descriptors that name them.
 *
 * A File is counted: each descriptor and each mapping holds one reference, and so does the caller
 * of a function that opens one. What sets its kinds apart is in a FileKind. */
#ifndef PHASEKIT_LINUX_FILE_H
#define PHASEKIT_LINUX_FILE_H

#include "common/guest/linux/kernel.h"

#include <poll.h>
#include <sys/stat.h>

/* Any function may be NULL. Reading and writing return -EAGAIN where the caller has to wait. */
typedef struct {
    int64_t (*read)(File *file, void *bytes, size_t size, uint64_t offset);
    int64_t (*write)(File *file, const void *bytes, size_t size, uint64_t offset);
    unsigned (*poll)(File *file); /* POLL bits; without it the file is always ready */
    void (*release)(File *file);  /* of what `state` points to; `state` itself is freed for it */
    bool seekable;
} FileKind;

struct File {
    const FileKind *kind;
    Process *process;
    unsigned references;
    unsigned flags; /* the access mode, O_APPEND, O_NONBLOCK and O_PATH */
    uint32_t mode;  /* S_IF type and permissions */
    uint64_t inode, offset;
    uint64_t changes; /* counts the events that an edge-triggered epoll reports */
    char *path;       /* canonical if it starts with a slash, else a description */
    int host;         /* a host descriptor that the file owns, or -1 */
    void *state;
};

/* `state_size` bytes of zeroed state. A NULL path names it as a pipe. */
File *file_new(Process *process, const FileKind *kind, uint32_t mode, unsigned flags,
               const char *path, size_t state_size);
File *file_hold(File *file);
void file_release(File *file);

bool file_readable(const File *file);
bool file_writable(const File *file);
unsigned file_poll(File *file);
/* Lets waiting threads look at the file again. */
void file_changed(File *file);
int file_stat(const File *file, GuestStat *stat);

/* The file behind a descriptor, or NULL. */
File *descriptor_file(const Process *process, int descriptor);
/* Gives the caller's reference to the first free descriptor from `lowest`, or releases it on
 * failure. Only O_CLOEXEC counts in `flags`. */
int descriptor_add(Process *process, File *file, int lowest, unsigned flags);
int descriptor_close(Process *process, int descriptor);

/* Regular files and directories of the host, in file_host.c. */
extern const FileKind host_file_kind;
/* Takes over the host descriptor. Anything else than those two becomes a stream. */
File *host_file_adopt(Process *process, int host, unsigned flags, const char *path);
/* The same for a new file that is in no directory. */
File *host_file_adopt_nameless(Process *process, int host, unsigned flags);
/* Hides what differs between runs: numbers of devices and inodes, owners and times. */
GuestStat host_stat_for_guest(Process *process, const struct stat *host, uint64_t inode);
/* The guest numbers files in the order in which it meets them. */
uint64_t host_inode_for_guest(Process *process, const struct stat *host);
GuestStat made_up_stat(uint32_t mode, uint64_t inode);
/* Call once a file is removed, since the host may or may not reuse its number. */
void host_forget_inode(Process *process, const struct stat *host);

/* A host descriptor, taken over, that the guest sees as a pipe which is always ready and never
 * reads short. In file_stream.c. */
File *stream_adopt(Process *process, int host, unsigned flags);
void streams_open_standard(Process *process);

enum { PIPE_CAPACITY = 1 << 16 };
/* The bytes waiting in a pipe that the guest made; 0 for any other file. In sys_pipe.c. */
size_t pipe_unread(const File *file);

/* Removes a file that is going away from every epoll set. In sys_epoll.c. */
void epoll_forget(File *file);

#endif
