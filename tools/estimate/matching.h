/* Which point each of another simulator's files has measured. The user must say how they pair up:
 * time order and the order of a points file look alike, and give different answers. */
#ifndef PHASEKIT_ESTIMATE_MATCHING_H
#define PHASEKIT_ESTIMATE_MATCHING_H

#include "formats/foreign/points_read.h"
#include "formats/kinds/study.h"

/* Ends the tool as wrong usage unless `how` is a value of --match. */
void matching_check(const char *how);
/* Whether it is a list of intervals. It may be NULL. */
bool matching_is_list(const char *how);

/* The point of each of one machine's files, which the caller frees. `how` may be NULL for one file
 * and one point. `listing` is empty if the sample came in a stream. A file that names no point or
 * another one, or an order that looks like a shell's sorting, fails the tool. */
Point *matching_pair(const char *how, const Study *study, const PointListing *listing,
                     const char *const *files, size_t count);

#endif
