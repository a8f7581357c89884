/* Output that appears whole or not at all.
 *
 * A named file is written unseen and takes its place only at output_commit(); a failure, a signal
 * or a kill leaves the old file and no other. Standard output, devices and pipes are written
 * directly. Every write error fails the tool. */
#ifndef PHASEKIT_BASE_OUTPUT_H
#define PHASEKIT_BASE_OUTPUT_H

#include <stdio.h>

typedef enum { OUTPUT_TEXT, OUTPUT_BINARY } OutputContent;
typedef struct Output Output;

/* NULL or "-" is standard output. Binary content for a terminal is refused as wrong usage,
 * and so is a file that the tool also reads. */
Output *output_open(const char *path, OutputContent content);
const char *output_name(const Output *output);
void output_write(Output *output, const void *bytes, size_t size);
/* For fprintf and its kin. Their errors are found at output_commit(). */
FILE *output_file(Output *output);
/* Releases the Output. */
void output_commit(Output *output);

/* Makes the folder unless it exists. */
void output_make_folder(const char *path);

/* A nameless file in $TMPDIR, for reading and writing. It vanishes when it is closed. */
FILE *scratch_file(void);

#endif
