// A problem that is drawn to y = 2 + sin 2t at a given rate.

#ifndef GNOMON_TEST_CVODE_TRACKING_H
#define GNOMON_TEST_CVODE_TRACKING_H

#include "problems.h"

static double rate, cubic;

static int tracking(double t, N_Vector y, N_Vector f, void* data) {
  const double target = 2 + sin(2 * t), u = AT(y, 0);
  AT(f, 0) = -rate * (u - target + cubic * (pow(u, 3) - pow(target, 3))) + 2 * cos(2 * t);
  return 0;
}

static double tracking_error(double t, N_Vector y) { return fabs(AT(y, 0) - 2 - sin(2 * t)); }

#endif
