// A planet on an ellipse of eccentricity 0.6, for a million steps of two fourth-order methods.
//
// The energy is -1/2 for ever. The symplectic method's error in it stays within a band; the
// Runge-Kutta method's grows with time.

#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_sprkstep.h>
#include <math.h>
#include <nvector/nvector_serial.h>

#include "example.h"

enum { X, Y, VX, VY, SPANS = 5, STEPS_PER_SPAN = 200000 };

static int force(double t, N_Vector state, N_Vector rates, void* data) {
  (void)t, (void)data;
  const double* s = N_VGetArrayPointer(state);
  const double square = s[X] * s[X] + s[Y] * s[Y], pull = -1 / (square * sqrt(square));
  NV_Ith_S(rates, VX) = pull * s[X];
  NV_Ith_S(rates, VY) = pull * s[Y];
  return 0;
}

static int velocity(double t, N_Vector state, N_Vector rates, void* data) {
  (void)t, (void)data;
  NV_Ith_S(rates, X) = NV_Ith_S(state, VX);
  NV_Ith_S(rates, Y) = NV_Ith_S(state, VY);
  return 0;
}

static int motion(double t, N_Vector state, N_Vector rates, void* data) {
  return force(t, state, rates, data) || velocity(t, state, rates, data);
}

// The largest error in the energy during the next span of steps.
static double energy_error(void* ark, N_Vector state) {
  const double* s = N_VGetArrayPointer(state);
  double t, largest = 0;
  for (int step = 0; step < STEPS_PER_SPAN; step++) {
    TRY(ARKodeEvolve(ark, 1e6, state, &t, ARK_ONE_STEP));
    const double energy = (s[VX] * s[VX] + s[VY] * s[VY]) / 2 - 1 / hypot(s[X], s[Y]);
    largest = fmax(largest, fabs(energy + 0.5));
  }
  return largest;
}

int main(void) {
  SUNContext context;
  TRY(SUNContext_Create(SUN_COMM_NULL, &context));
  double perihelion[] = {0.4, 0, 0, 2}, errors[SPANS][2];
  N_Vector state = N_VMake_Serial(4, perihelion, context);
  void* methods[] = {SPRKStepCreate(force, velocity, 0, state, context),
                     ERKStepCreate(motion, 0, state, context)};
  for (int k = 0; k < 2; k++) {
    TRY(ARKodeSetOrder(methods[k], 4));
    TRY(ARKodeSetFixedStep(methods[k], 0.01));
    for (int span = 0; span < SPANS; span++) errors[span][k] = energy_error(methods[k], state);
    ARKodeFree(&methods[k]);
  }

  printf("Largest error in the energy\n%8s %12s %12s\n", "steps", "symplectic", "Runge-Kutta");
  for (int span = 0; span < SPANS; span++)
    printf("%8d %12.3e %12.3e\n", (span + 1) * STEPS_PER_SPAN, errors[span][0], errors[span][1]);
  require(errors[0][0] < 1e-8 && errors[SPANS - 1][0] < 1.01 * errors[0][0],
          "the symplectic method's energy drifts");
  N_VDestroy(state);
  SUNContext_Free(&context);
  return 0;
}
