/* Another tool's points and weights: two files of one or two columns, as SimPoint writes them or as
 * people save them. Files that are malformed or disagree fail the tool with the file and the line.
 */
#ifndef PHASEKIT_FOREIGN_POINTS_READ_H
#define PHASEKIT_FOREIGN_POINTS_READ_H

#include "common/base/input.h"
#include "common/sampling/stats/sample.h"

typedef struct {
    uint64_t interval;
    uint64_t id;   /* of its cluster; in a file of one column, its place from 0 */
    uint64_t line; /* in the points file */
    double weight;
    uint64_t length; /* of its region, in instructions; 0 unless the file says */
} ListedPoint;

/* It owns both `file` and `points`. */
typedef struct {
    char *file;
    ListedPoint *points; /* in the order of the points file; at least one */
    size_t count;
} PointListing;

/* Borrows both inputs. Weights that add up to more than 1 are scaled down, with a warning. */
PointListing listing_read(Input *points, Input *weights);
/* A PinPoints CSV holds its own weights. Other points without `weights_path` are wrong usage of the
 * two `options`. */
PointListing listing_load(const char *points_path, const char *weights_path, const char *options);
/* Fails the tool if the file gives regions of another length than the population's intervals. */
void listing_check_length(const PointListing *listing, const Population *population);
void listing_free(PointListing *listing);

/* A stratum for each point. `population` is NULL if the run is not known; otherwise a point past
 * its end fails the tool. */
Sample listing_sample(const PointListing *listing, const Population *population);

#endif
