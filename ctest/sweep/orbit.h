// A nonlinear problem that depends on time and a parameter, and whose every by-product is known.
//
// Each component is drawn to u = 2 + p sin t, the second one stiffly, in either direction of time.
// A run that starts on u stays there, so its sensitivity is sin t, and the integrals of the two are
// 2t - p cos t and -cos t.

#ifndef GNOMON_TEST_ORBIT_H
#define GNOMON_TEST_ORBIT_H

#include "trial.h"

typedef enum { STATE, SLOPE, SENSITIVITY, SENSITIVITY_SLOPE, INTEGRAL, INTEGRAL_SENSITIVITY } Quantity;

static const double P = 0.5;
// The parameter, which difference quotients move, and the sign of the steps.
static double p = 0.5, direction;

static inline double truth(Quantity quantity, double t) {
  const double values[] = {2 + P * sin(t), P * cos(t), sin(t), cos(t), 2 * t - P * cos(t), -cos(t)};
  return values[quantity];
}

static inline N_Vector set_to(Quantity quantity, double t, N_Vector x) {
  return N_VConst(truth(quantity, t), x), x;
}

static inline void expect(Quantity quantity, double t, N_Vector x, double bound) {
  for (int i = 0; i < 2; i++) {
    const double error = fabs(AT(x, i) - truth(quantity, t));
    if (!(error <= bound)) wrong("quantity %d is off by %.1e at t = %.17g", quantity, error, t);
  }
}

static inline double pull(int i) { return direction * (i == 0 ? 0.5 : 40); }

// The calls that are left until one fails, and how: with this flag or, for 0, a NaN.
enum { NEVER = 1 << 30 };
static int calls_to_mishap = NEVER, mishap_flag;

static inline int restoring(double t, N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < 2; i++) AT(f, i) = -pull(i) * (AT(y, i) - 2 - p * sin(t)) * AT(y, i);
  if (--calls_to_mishap != 0) return 0;
  return AT(f, 1) = NAN, mishap_flag;
}

static inline int driving(double t, N_Vector y, N_Vector f, void* data) {
  return N_VConst(p * cos(t), f), 0;
}

static inline int orbit(double t, N_Vector y, N_Vector f, void* data) {
  const int flag = restoring(t, y, f, data);
  return N_VAddConst(f, p * cos(t), f), flag;
}

// The derivative of `orbit` along s, as p moves by 1.
static inline void vary(double t, N_Vector y, N_Vector s, N_Vector out) {
  for (int i = 0; i < 2; i++) {
    const double gap = AT(y, i) - 2 - p * sin(t);
    AT(out, i) = -pull(i) * ((AT(s, i) - sin(t)) * AT(y, i) + gap * AT(s, i)) + cos(t);
  }
}

// The one event function is 0 at these intervals.
static const double BEAT = 0.37;

static inline int beat(double t, N_Vector y, double* g, void* data) {
  return *g = sin(acos(-1) * t / BEAT), 0;
}

#endif
