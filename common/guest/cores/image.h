/* An image of a threaded process, from which it can run on under any schedule: the kernel's state,
 * memory, and the answers that the outside will give.
 * A ProcessImage owns its arrays; a malformed one fails the tool. */
#ifndef PHASEKIT_CORES_IMAGE_H
#define PHASEKIT_CORES_IMAGE_H

#include "common/guest/cores/lockstep.h"
#include "common/guest/cores/pages.h"
#include "common/guest/cores/work.h"

typedef struct {
    uint32_t number;
    bool is_code, left_out; /* the owner may set the second */
} ImagePage;

typedef struct {
    Buffer state;
    ImagePage *pages; /* those that are not all zeros, by rising number */
    size_t page_count, page_capacity;
    Buffer contents;
} ProcessImage;

/* What is known only once the run has gone on. */
typedef struct {
    uint64_t position;          /* of the image, in work */
    uint64_t instructions;      /* that it took from there, waiting included */
    uint64_t shares[MAX_CORES]; /* each core's work in a checkpoint's region */
    Work work;
    Buffer answers;
} Sequel;

ProcessImage process_image_take(const Threaded *threaded, const Lockstep *lockstep,
                                const PageLog *log);
void process_image_write(const ProcessImage *image, const Sequel *sequel, ChunkWriter out);
void process_image_free(ProcessImage *image);

/* What an image becomes. It must stay in its place. */
typedef struct {
    char *argv[2];
    Names functions;
    Launch launch;
    const char *origin; /* borrowed from the chunks' stream */
    Threaded *threaded;
    Lockstep lockstep;
    PageLog pages;
    bool lacks_pages;
    Sequel sequel;
} Restored;

/* Reads no further than the image goes. */
void process_image_restore(Restored *restored, const Isa *isa, ChunkReader chunks, int engine);
void restored_free(Restored *restored);

#endif
