// For a test that runs once on the serial vector and once on the opaque one.
#ifndef GNOMON_TEST_EITHER_VECTOR_H
#define GNOMON_TEST_EITHER_VECTOR_H

#include "check.h"
#include "opaque_vector.h"

static int use_opaque;

static inline N_Vector vector_of(sunindextype length, double value) {
  return use_opaque ? opaque_vector(length, value, ctx) : filled(length, value);
}

static inline double* entries(N_Vector x) {
  return use_opaque ? opaque_entries(x) : N_VGetArrayPointer(x);
}

#endif
