/* Which vector code to run. Every width gives the same results, so only speed depends on it. */
#ifndef PHASEKIT_BASE_VECTOR_H
#define PHASEKIT_BASE_VECTOR_H

typedef enum { VECTOR_PORTABLE, VECTOR_AVX2, VECTOR_AVX512 } VectorWidth;

/* The widest that the host has and PHASEKIT_VECTOR allows. Fails if that names none. */
VectorWidth vector_width(void);

#endif
