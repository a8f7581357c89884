/* The region CSV of PinPoints, by instruction counts or by PCs, read as points with their weights.
 * A malformed file, or one of several threads, fails the tool with the file and the line. */
#ifndef PHASEKIT_FOREIGN_PINPOINTS_H
#define PHASEKIT_FOREIGN_PINPOINTS_H

#include "formats/foreign/points_read.h"

/* By content, consuming nothing. */
bool pinpoints_recognised(Input *input);
/* Borrows the input. The weights are as written. */
PointListing pinpoints_read(Input *input);

#endif
