/* Checkpoints as files for other simulators: each is exported as soon as it is cut. The table of
 * weights comes last. Every error fails the tool, and leaves no file. */
#ifndef PHASEKIT_CKPT_MAKE_FOLDER_H
#define PHASEKIT_CKPT_MAKE_FOLDER_H

#include "tools/ckpt-make/job.h"

enum { FORMAT_STREAM, FORMAT_CHAMPSIM, FORMAT_ELF, FORMAT_STF, FORMAT_ZSTF };

typedef struct {
    int format;
    bool prelude, m5ops;
} FolderStyle;

/* Fails unless the folder is absent or empty, so that two sets of files are never mixed. */
void folder_prepare(const char *folder);
void folder_write(const Job *job, const FolderStyle *style, unsigned threads);

#endif
