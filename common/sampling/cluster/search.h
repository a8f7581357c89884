/* Which values of k to try: a list, or SimPoint 3's bisection for the smallest k whose BIC reaches
 * a share of the range of scores (Hamerly et al., 2005). */
#ifndef PHASEKIT_CLUSTER_SEARCH_H
#define PHASEKIT_CLUSTER_SEARCH_H

#include <stdbool.h>

#include "common/sampling/cluster/clusterings.h"

#define SEARCH_DEFAULT_THRESHOLD 0.9

typedef struct {
    uint32_t values[CLUSTER_MAX_K]; /* in the order written, none twice */
    size_t count;
} KList;

/* Items such as 5, 2:10 and 10:5:50 (first, step, last), joined by commas. False if the text is not
 * such a list, or a value is not from 1 to CLUSTER_MAX_K. */
bool k_list_parse(const char *text, KList *list);

/* Clusters with *k and returns the BIC. It lowers *k if there are fewer distinct points. */
typedef double (*TryK)(void *context, uint32_t *k);

/* Tries 1, `max_k`, then the middle of what is left. */
void search_bisect(uint32_t max_k, double threshold, TryK try_k, void *context);
/* The most values of k that it can try. */
unsigned search_most_tries(uint32_t max_k);

#endif
