/* A driver is one kind of thing that can be profiled, cut into checkpoints and simulated: an RV64
 * program, a ChampSim trace, a host program. Adding one is a file and a row in
 * formats/drivers/drivers.c. Tools reach sources only through this table.
 *
 * What a driver needs in order to repeat a run (its recording) or a region (its checkpoint) is a
 * sequence of chunks that only it understands. Streams carry them. A driver must check what it
 * reads from them, and reports every fault through fail(). */
#ifndef PHASEKIT_SOURCE_DRIVER_H
#define PHASEKIT_SOURCE_DRIVER_H

#include "common/base/bytes.h"
#include "common/base/names.h"
#include "common/source/fitted_length.h"
#include "common/source/recency.h"
#include "common/source/snapshots.h"
#include "common/source/source.h"

typedef enum { ENGINE_DEFAULT = -1, ENGINE_JIT, ENGINE_INTERP } EngineChoice;

/* What to run. Instruction 0 is the first that is not skipped. */
typedef struct {
    char **argv;       /* ends with NULL; NULL for a trace */
    const char *trace; /* a trace file, or NULL */
    Names environment; /* KEY=VALUE */
    const char *sysroot, *stdout_path;
    int engine;           /* an EngineChoice */
    uint64_t skip, limit; /* a limit of 0 means none */
    const char *stack;    /* the next, as it was typed */
    uint64_t stack_bytes; /* as from `ulimit -s`; 0 for the default, UINT64_MAX for no limit */
    uint64_t vector_bits; /* of an RV64 vector register; 0 for the default */
    bool roi;             /* count only within a region of interest, as markers tell it; */
    const char *roi_from, *roi_to; /* or the entries of these functions, if either is not NULL */
    const char *process;           /* which of a host program's to measure; NULL for the largest */
    bool no_children;              /* an emulated program goes on when it cannot start another */
} Launch;

static inline bool launch_names_functions(const Launch *launch)
{
    return launch->roi_from || launch->roi_to;
}

static inline bool launch_obeys_markers(const Launch *launch)
{
    return launch->roi && !launch_names_functions(launch);
}

static inline bool launch_starts_in_region(const Launch *launch)
{
    return !launch->roi || (launch->roi_to && !launch->roi_from);
}

/* Keep chunks near CHUNK_BYTES: each is compressed and held in memory alone. */
enum { CHUNK_BYTES = 1 << 20 };

typedef struct {
    void *context;
    void (*write)(void *context, const void *bytes, size_t size);
} ChunkWriter;

typedef struct {
    void *context;
    /* The chunks in the order written, each valid until the next call; false after the last. */
    bool (*read)(void *context, Cursor *chunk);
} ChunkReader;

typedef struct {
    uint64_t block;        /* from 1, in order of first execution */
    uint64_t instructions; /* executed in that block */
} BlockCount;

typedef struct {
    uint64_t instructions;
    const BlockCount *blocks; /* in rising order of block, none zero */
    size_t block_count;
    const float *features; /* one for each feature that the profile names */
} IntervalProfile;

typedef struct {
    uint64_t interval_length;
    bool fits_length;          /* it is LONGEST_FITTED_LENGTH, and early intervals are shorter */
    bool memory_features;      /* those of common/source/locality */
    ChunkWriter recording;     /* `write` is NULL when none is wanted */
    SnapshotWriter *snapshots; /* or NULL; needs both of the above, and a driver may take none */
    unsigned cores;            /* for a driver that is `on_cores` */
    void *context;
    void (*interval)(void *context, const IntervalProfile *interval);
} ProfileRequest;

/* Of the interval that begins after `counted` instructions. */
static inline uint64_t requested_length(const ProfileRequest *request, uint64_t counted)
{
    return request->fits_length ? fitted_length(counted) : request->interval_length;
}

typedef struct {
    uint64_t threads; /* that the program ever had */
    Names inputs;     /* as inputs_list() of common/source/inputs.h; the caller frees them */
} ProfileOutcome;

/* Instructions [start - warmup, start) warm up; [start, start + length) are measured. */
typedef struct {
    uint64_t start, length, warmup;
} Region;

typedef struct {
    const Region *regions; /* by rising start and rising start - warmup; they may overlap */
    size_t region_count;
    uint64_t recency_bytes; /* the cache capacity that the recency order must fill; 0 for none */
    int engine;             /* an EngineChoice */
    bool all_memory;        /* of a program on several cores, whatever a region seems to need */
    void *context;
    /* For each region in order: `begin` once, with the recency order at the start of the warm-up
     * (NULL if none was asked for), then its chunks, all before the next region begins. */
    void (*begin)(void *context, size_t region, const Recency *recency);
    ChunkWriter state;
    /* Optional: the run's snapshots, and further readers of its recording. A driver may cut on a
     * thread for each reader. It then calls `begin` and `state` from any of them, one at a time. */
    const Snapshots *snapshots;
    const ChunkReader *more_readers;
    unsigned more_reader_count;
} CutRequest;

/* One checkpoint, to be written as a file that another simulator runs. */
typedef struct {
    const char *path;
    Region region;          /* as the checkpoint holds it */
    const Recency *recency; /* at the start of its warm-up, or NULL */
    uint64_t prelude_bytes; /* the capacity that a prelude fills from that order; 0 for none */
    uint64_t warmup;        /* keep at most so much of it: the rest joins the order */
    bool m5ops; /* tell gem5 where the warm-up and the region begin, and where it ends */
    bool bare;  /* a trace ends with its region, without padding for a reader that looks ahead */
    int engine; /* an EngineChoice */
} ExportRequest;

/* The region begins after exactly `prelude` + `warmup` of the file's instructions and lasts
 * `instructions`, of which `added` are not the program's. System calls count. */
typedef struct {
    uint64_t prelude, warmup, instructions, added;
} ExportedRegion;

typedef struct Driver Driver;
struct Driver {
    const char *name; /* stored in streams */
    bool (*recognises)(const Launch *launch);
    ProfileOutcome (*profile)(const Launch *launch, const ProfileRequest *request);
    void (*cut)(ChunkReader recording, const CutRequest *request);

    /* Three ways to open a source. A reader stays valid until the source is closed. */
    Source *(*launch)(const Launch *launch);
    Source *(*replay)(ChunkReader recording, int engine); /* the whole run again */
    Source *(*restore)(ChunkReader state, int engine);    /* from the start of the warm-up */

    /* Optional: as closing a restored source and restoring another, but faster. Use one thread
     * throughout. The last reader need not be valid any more. */
    Source *(*restore_over)(Source *used, ChunkReader state);

    /* Optional: whether replaying this recording runs its program again, for real. */
    bool (*runs_again)(ChunkReader recording);

    /* NULL where threads cannot be put on several cores. */
    ThreadedSource *(*launch_threaded)(const Launch *launch, unsigned cores);
    /* Likewise: the driver that samples such a run, in units of work. That one has only a name,
     * `profile`, `cut` and the next. */
    const Driver *on_cores;
    ThreadedRegion *(*restore_threads)(ChunkReader state, Region region, int engine);

    /* NULL where checkpoints are only traces. Writes a static Linux executable, whole or not at
     * all. Several threads may export at once. */
    ExportedRegion (*export_executable)(ChunkReader state, const ExportRequest *request);
};

#endif
