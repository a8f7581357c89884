#include "common/sampling/stats/design.h"

#include <stdlib.h>

bool design_is_census(const Design *design)
{
    for (size_t g = 0; g < design->group_count; g++)
        if (design->groups[g].units > (double)design->groups[g].drawn)
            return false;
    return design->group_count > 0;
}

void regression_free(Regression *regression)
{
    free(regression->places);
    free(regression->says);
    *regression = (Regression){0};
}

void design_free(Design *design)
{
    free(design->weights);
    free(design->member);
    free(design->groups);
    regression_free(&design->regression);
    *design = (Design){0};
}
