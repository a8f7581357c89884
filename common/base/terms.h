/* Advice in the user's terms. Tools name an option as "TOOL --option". A script that wraps them
 * sets PHASEKIT_TERMS to lines of PHRASE=REPLACEMENT, so that its own options are named instead.
 *
 * Only what is shown is changed: streams keep the tools' words. Nothing fails. */
#ifndef PHASEKIT_BASE_TERMS_H
#define PHASEKIT_BASE_TERMS_H

#include <stddef.h>

/* Copies as much of `text` as fits, with each phrase replaced. At any place the first line that
 * matches counts. A phrase does not match the start of a longer word. */
void terms_translate(char *out, size_t size, const char *text);

#endif
