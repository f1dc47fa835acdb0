// A user's own vector, as one on a GPU or spread over processes would be: it has no host array
// and no fused operation, and it counts the operations that would need a global reduction.
//
// Clones copy the table, so a test can take out what its package must not need:
//   y->ops->nvdotprod = NULL;

#ifndef GNOMON_TEST_OPAQUE_VECTOR_H
#define GNOMON_TEST_OPAQUE_VECTOR_H

#include <math.h>
#include <stdlib.h>
#include <sundials/sundials_nvector.h>

typedef struct {
  sunindextype length;
  double* entries;
} OpaqueContent;

static long opaque_reductions;
// Vectors made and not yet destroyed.
static long opaque_alive;
// How many more clones succeed; negative for no limit.
static long opaque_clones_left = -1;

#define OPAQUE_AT(vector, i) (opaque_entries(vector)[i])

static inline double* opaque_entries(N_Vector x) { return ((OpaqueContent*)x->content)->entries; }
static inline sunindextype opaque_length(N_Vector x) { return ((OpaqueContent*)x->content)->length; }

// The entries of an opaque vector or of one with a host array, for callbacks that serve both.
static inline double* entries_of(N_Vector x) {
  return x->ops->nvgetarraypointer ? N_VGetArrayPointer(x) : opaque_entries(x);
}

#define EACH_(x) for (sunindextype i = 0; i < opaque_length(x); i++)
#define X_ OPAQUE_AT(x, i)
#define Y_ OPAQUE_AT(y, i)
#define Z_ OPAQUE_AT(z, i)
#define REDUCE_(start, next) \
  double r = start;          \
  opaque_reductions++;       \
  EACH_(x) r = next

static inline void opaque_linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  EACH_(z) Z_ = a * X_ + b * Y_;
}
static inline void opaque_const(double c, N_Vector z) { EACH_(z) Z_ = c; }
static inline void opaque_prod(N_Vector x, N_Vector y, N_Vector z) { EACH_(z) Z_ = X_ * Y_; }
static inline void opaque_div(N_Vector x, N_Vector y, N_Vector z) { EACH_(z) Z_ = X_ / Y_; }
static inline void opaque_scale(double c, N_Vector x, N_Vector z) { EACH_(z) Z_ = c * X_; }
static inline void opaque_abs(N_Vector x, N_Vector z) { EACH_(z) Z_ = fabs(X_); }
static inline void opaque_inv(N_Vector x, N_Vector z) { EACH_(z) Z_ = 1 / X_; }
static inline void opaque_add_const(N_Vector x, double b, N_Vector z) { EACH_(z) Z_ = X_ + b; }
static inline void opaque_compare(double c, N_Vector x, N_Vector z) { EACH_(z) Z_ = fabs(X_) >= c; }

static inline double opaque_dot(N_Vector x, N_Vector y) {
  REDUCE_(0, r + X_ * Y_);
  return r;
}
static inline double opaque_max_norm(N_Vector x) {
  REDUCE_(0, fmax(r, fabs(X_)));
  return r;
}
static inline double opaque_min(N_Vector x) {
  REDUCE_(SUN_BIG_REAL, fmin(r, X_));
  return r;
}
static inline double opaque_l1_norm(N_Vector x) {
  REDUCE_(0, r + fabs(X_));
  return r;
}
static inline double opaque_wl2_norm(N_Vector x, N_Vector y) {
  REDUCE_(0, r + (X_ * Y_) * (X_ * Y_));
  return sqrt(r);
}
static inline double opaque_wrms_norm(N_Vector x, N_Vector y) {
  return opaque_wl2_norm(x, y) / sqrt((double)opaque_length(x));
}
static inline double opaque_wrms_norm_mask(N_Vector x, N_Vector y, N_Vector z) {
  REDUCE_(0, Z_ > 0 ? r + (X_ * Y_) * (X_ * Y_) : r);
  return sqrt(r / (double)opaque_length(x));
}
static inline double opaque_min_quotient(N_Vector x, N_Vector y) {
  REDUCE_(SUN_BIG_REAL, Y_ != 0 ? fmin(r, X_ / Y_) : r);
  return r;
}
static inline sunbooleantype opaque_inv_test(N_Vector x, N_Vector z) {
  REDUCE_(0, r + (X_ == 0));
  EACH_(z) if (X_ != 0) Z_ = 1 / X_;
  return r == 0;
}
// x holds the constraints on y: 1 for >= 0, 2 for > 0, and their negatives for the other side.
static inline sunbooleantype opaque_constraint_mask(N_Vector x, N_Vector y, N_Vector z) {
  REDUCE_(0, r + (Z_ = fabs(X_) > 1.5 ? X_ * Y_ <= 0 : X_ * Y_ < 0));
  return r == 0;
}

#undef EACH_
#undef X_
#undef Y_
#undef Z_
#undef REDUCE_

static inline N_Vector opaque_without_operations(sunindextype length, SUNContext context) {
  N_Vector x = N_VNewEmpty(context);
  OpaqueContent* content = (OpaqueContent*)malloc(sizeof *content);
  content->length = length;
  content->entries = (double*)malloc((size_t)length * sizeof(double));
  x->content = content;
  opaque_alive++;
  return x;
}

// A clone starts as NaNs, which shows up a solver that reads it before writing.
static inline N_Vector opaque_clone(N_Vector model) {
  if (opaque_clones_left == 0) return NULL;
  if (opaque_clones_left > 0) opaque_clones_left--;
  N_Vector x = opaque_without_operations(opaque_length(model), model->sunctx);
  N_VCopyOps(model, x);
  opaque_const(NAN, x);
  return x;
}

static inline void opaque_destroy(N_Vector x) {
  free(opaque_entries(x));
  free(x->content);
  N_VFreeEmpty(x);
  opaque_alive--;
}

static inline N_Vector_ID opaque_id(N_Vector x) { return (void)x, SUNDIALS_NVEC_CUSTOM; }

static inline N_Vector opaque_vector(sunindextype length, double value, SUNContext context) {
  N_Vector x = opaque_without_operations(length, context);
  N_Vector_Ops ops = x->ops;
  ops->nvgetvectorid = opaque_id;
  ops->nvclone = opaque_clone;
  ops->nvdestroy = opaque_destroy;
  ops->nvgetlength = opaque_length;
  ops->nvlinearsum = opaque_linear_sum;
  ops->nvconst = opaque_const;
  ops->nvprod = opaque_prod;
  ops->nvdiv = opaque_div;
  ops->nvscale = opaque_scale;
  ops->nvabs = opaque_abs;
  ops->nvinv = opaque_inv;
  ops->nvaddconst = opaque_add_const;
  ops->nvcompare = opaque_compare;
  ops->nvdotprod = opaque_dot;
  ops->nvmaxnorm = opaque_max_norm;
  ops->nvmin = opaque_min;
  ops->nvl1norm = opaque_l1_norm;
  ops->nvwl2norm = opaque_wl2_norm;
  ops->nvwrmsnorm = opaque_wrms_norm;
  ops->nvwrmsnormmask = opaque_wrms_norm_mask;
  ops->nvminquotient = opaque_min_quotient;
  ops->nvinvtest = opaque_inv_test;
  ops->nvconstrmask = opaque_constraint_mask;
  opaque_const(value, x);
  return x;
}

#endif
