/* Lloyd's iteration: give each point to its nearest centre, move each centre to its points' mean.
 * Bounds spare most distances and change no answer. A Lloyd borrows its points. */
#ifndef PHASEKIT_CLUSTER_LLOYD_H
#define PHASEKIT_CLUSTER_LLOYD_H

#include "common/sampling/cluster/kmeans.h"

/* Where a centre goes when it loses all its points. */
typedef enum { EMPTY_TO_FURTHEST_POINT, EMPTY_TO_ORIGIN } EmptyRule;

typedef struct Lloyd Lloyd;

/* Copies the centres, and assigns the points to them. */
Lloyd *lloyd_new(const PointSet *points, const float *centres, uint32_t k, EmptyRule rule);
void lloyd_free(Lloyd *lloyd);

/* Iterates until `limit` iterations have been made in all, no label changes, or moving the centres
 * lowers the distortion by less than `enough`. */
void lloyd_run(Lloyd *lloyd, unsigned limit, double enough);

unsigned lloyd_iterations(const Lloyd *lloyd);
/* About the means of the present clusters. */
double lloyd_distortion(const Lloyd *lloyd);
/* In the order of the Space. The caller frees them. */
uint32_t *lloyd_labels(const Lloyd *lloyd);

#endif
