/* Open files, and the descriptors that name them.
 *
 * A File is counted: each descriptor and each mapping holds one reference, and so does the caller
 * of a function that opens one. What sets its kinds apart is in a FileKind. */
#ifndef PHASEKIT_LINUX_FILE_H
#define PHASEKIT_LINUX_FILE_H

#include "common/guest/linux/state/walk.h"

#include <poll.h>
#include <sys/stat.h>

enum { PIPE_CAPACITY = 1 << 16 };

/* Any function may be NULL. Reading and writing return -EAGAIN where the caller has to wait. */
typedef struct {
    int64_t (*read)(File *file, void *bytes, size_t size, uint64_t offset);
    int64_t (*write)(File *file, const void *bytes, size_t size, uint64_t offset);
    unsigned (*poll)(File *file); /* POLL bits; without it the file is always ready */
    void (*release)(File *file);  /* of what `state` points to; `state` itself is freed for it */
    int (*stat)(const File *file, GuestStat *stat); /* without it, all is made up */
    int (*list)(File *file, Names *names);          /* a directory's entries */
    void (*forget)(File *file, const File *gone);   /* for one that points to others unheld */
    size_t (*unread)(const File *file);             /* the bytes that wait in a pipe */
    /* Saves `state`, or makes and loads it. A kind without this belongs to the outside. */
    void (*walk)(StateWalk *walk, File *file);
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
/* Saves the fields that all kinds have, or loads them into a new file of `kind`. */
File *file_walk(StateWalk *walk, Process *process, File *file, const FileKind *kind);
/* For a kind's `walk`: the state, which is new and zeroed when loading. */
void *file_walked_state(const StateWalk *walk, File *file, size_t size);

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

#endif
