// A driven Lotka-Volterra system for the tests of discrete adjoints, with its transposed Jacobians
// and its tangent system. Entries are reached so that opaque vectors work too.

#ifndef GNOMON_TEST_PREDATORS_H
#define GNOMON_TEST_PREDATORS_H

#include <arkode/arkode_erkstep.h>
#include <gnomon/gnomon_checkpoints.h>
#include <nvector/nvector_manyvector.h>
#include <sunadjointcheckpointscheme/sunadjointcheckpointscheme_fixed.h>

#include "check.h"
#include "opaque_vector.h"

// Two initial values and two rates.
enum { INPUTS = 4 };

static inline double* values(N_Vector x) {
  if (N_VGetVectorID(x) == SUNDIALS_NVEC_CUSTOM) return ((OpaqueContent*)x->content)->entries;
  return N_VGetArrayPointer(x);
}

static inline double* part(N_Vector sens, int i) {
  return values(N_VGetSubvector_ManyVector(sens, i));
}

// The partial derivatives by the state and by the rates.
static inline void jacobian(double t, const double* y, double d[2][INPUTS]) {
  const double rows[2][INPUTS] = {
      {1.5 * (1 + 0.2 * sin(t)) - y[1], -y[0], y[0] * (1 + 0.2 * sin(t)), 0},
      {y[1], y[0] - 3, 0, -y[1]}};
  memcpy(d, rows, sizeof rows);
}

static inline int predators(double t, N_Vector state, N_Vector slope, void* data) {
  const double* y = values(state);
  values(slope)[0] = y[0] * (1.5 * (1 + 0.2 * sin(t)) - y[1]);
  values(slope)[1] = y[1] * (y[0] - 3);
  return 0;
}

static inline int pull_back(double t, N_Vector y, N_Vector sens, N_Vector out, void* data) {
  double d[2][INPUTS];
  const double* lambda = part(sens, 0);
  jacobian(t, values(y), d);
  for (int k = 0; k < INPUTS; k++)
    part(out, k / 2)[k % 2] = d[0][k] * lambda[0] + d[1][k] * lambda[1];
  return 0;
}

// The state, then its derivative by each input.
static inline int tangents(double t, N_Vector state, N_Vector slope, void* data) {
  double d[2][INPUTS];
  jacobian(t, values(state), d);
  for (int k = 0; k < INPUTS; k++) {
    const double* s = &AT(state, 2 + 2 * k);
    for (int i = 0; i < 2; i++) {
      AT(slope, 2 + 2 * k + i) = d[i][0] * s[0] + d[i][1] * s[1] + (k < 2 ? 0 : d[i][k]);
    }
  }
  return predators(t, state, slope, data);
}

// The gradients of the cost y[0] + 2 y[1], in a vector that owns its parts.
static inline N_Vector cost_gradient(N_Vector y) {
  N_Vector parts[2] = {y, y}, model = N_VNew_ManyVector(2, parts, ctx), sens = N_VClone(model);
  N_VDestroy(model);
  N_VConst(0, sens);
  part(sens, 0)[0] = 1, part(sens, 0)[1] = 2;
  return sens;
}

static inline SUNAdjointCheckpointScheme every(long interval, sunbooleantype keep) {
  SUNAdjointCheckpointScheme scheme;
  MUST(SUNAdjointCheckpointScheme_Create_Fixed(SUNDATAIOMODE_INMEM, NULL, interval, 0, keep, ctx,
                                               &scheme));
  return scheme;
}

static inline SUNAdjointCheckpointScheme binomial(long checkpoints, long steps) {
  SUNAdjointCheckpointScheme scheme;
  MUST(GnomonCheckpointScheme_Create_Binomial(checkpoints, steps, ctx, &scheme));
  return scheme;
}

static inline SUNAdjointCheckpointScheme in_file(const char* folder, long interval) {
  SUNAdjointCheckpointScheme scheme;
  MUST(GnomonCheckpointScheme_Create_File(folder, interval, ctx, &scheme));
  return scheme;
}

#endif
