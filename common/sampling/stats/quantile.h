/* The multipliers of two-sided confidence intervals. A confidence lies between 0 and 1. */
#ifndef PHASEKIT_STATS_QUANTILE_H
#define PHASEKIT_STATS_QUANTILE_H

/* 1.96 for 0.95. */
double normal_multiplier(double confidence);
/* Student's t, for 1 or more degrees of freedom, which need not be whole. */
double student_multiplier(double confidence, double freedom);

#endif
