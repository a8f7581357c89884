/* What the libFuzzer targets share. A target defines fuzz_one(). A call of fail() is a clean
 * refusal: the harness takes back what the input had allocated, as the end of the process would
 * have.
 *
 * A target that reads several formats lets the first byte choose. Streams and chunks come in the
 * bare form of tests/helpers/bare-frames.c, so that mutations get behind the checksums. */
#ifndef PHASEKIT_FUZZ_HARNESS_H
#define PHASEKIT_FUZZ_HARNESS_H

#include "common/base/bytes.h"
#include "common/base/input.h"

void fuzz_one(Cursor in);

/* The rest of the bytes, as an Input that the caller closes. */
Input *fuzz_input(Cursor in);
/* The rest of the bytes, in a file that lasts until the next call. */
const char *fuzz_file(Cursor in);
/* The next bare frame; false at the end. */
bool fuzz_next_frame(Cursor *in, uint8_t *type, Cursor *payload);
/* A stream of that kind, with valid checksums, from the bare frames. The caller frees it. */
Buffer fuzz_stream(uint32_t kind, Cursor in);

#endif
