/* Hands touches to an analysis on a second thread, so that the source does not wait for it. The
 * analysis sees the same calls in the same order on any host, with one CPU or many. */
#ifndef PHASEKIT_LOCALITY_TOUCH_PIPE_H
#define PHASEKIT_LOCALITY_TOUCH_PIPE_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    void *context;
    /* On the second thread: touches, and each note once all that came before it have been seen. */
    void (*analyse)(void *context, const uint64_t *touches, size_t count);
    void (*reach_note)(void *context, void *note);
    /* Later, on the first thread, inside a call of the pipe. It takes the note back. */
    void (*return_note)(void *context, void *note);
} TouchConsumer;

typedef struct TouchPipe TouchPipe;

/* The source writes at most `room` touches at a time. */
TouchPipe *touch_pipe_new(TouchConsumer consumer, size_t room);
/* Waits for the analysis first. */
void touch_pipe_free(TouchPipe *pipe);

/* Where to write touches, which touch_pipe_commit() is then told the end of. */
uint64_t *touch_pipe_room(TouchPipe *pipe);
void touch_pipe_commit(TouchPipe *pipe, const uint64_t *end);
void touch_pipe_note(TouchPipe *pipe, void *note);
/* Starts the analysis of what has gathered. This waits while a few earlier sendings are unfinished,
 * which bounds the notes that are out. */
void touch_pipe_send(TouchPipe *pipe);
/* Waits until all has been analysed. The consumer is then idle until more is committed. */
void touch_pipe_drain(TouchPipe *pipe);

#endif
