/* A serial vector whose arithmetic the user has written, so that both libraries must call it. */
#ifndef OWN_VECTOR_H
#define OWN_VECTOR_H

#include <math.h>
#include <nvector/nvector_serial.h>

#define FOR_EACH(first, second, third)                                                    \
  double *x = NV_DATA_S(first), *y = NV_DATA_S(second), *z = NV_DATA_S(third);            \
  const sunindextype length = NV_LENGTH_S(first);                                         \
  (void)x, (void)y, (void)z;                                                              \
  for (sunindextype i = 0; i < length; i++)

static void own_linear_sum(double a, N_Vector u, double b, N_Vector v, N_Vector w) {
  FOR_EACH(u, v, w) z[i] = a * x[i] + b * y[i];
}
static void own_const(double c, N_Vector w) { FOR_EACH(w, w, w) z[i] = c; }
static void own_prod(N_Vector u, N_Vector v, N_Vector w) { FOR_EACH(u, v, w) z[i] = x[i] * y[i]; }
static void own_div(N_Vector u, N_Vector v, N_Vector w) { FOR_EACH(u, v, w) z[i] = x[i] / y[i]; }
static void own_scale(double c, N_Vector u, N_Vector w) { FOR_EACH(u, u, w) z[i] = c * x[i]; }
static void own_abs(N_Vector u, N_Vector w) { FOR_EACH(u, u, w) z[i] = fabs(x[i]); }
static void own_inv(N_Vector u, N_Vector w) { FOR_EACH(u, u, w) z[i] = 1 / x[i]; }
static void own_add_const(N_Vector u, double b, N_Vector w) { FOR_EACH(u, u, w) z[i] = x[i] + b; }

static double own_dot(N_Vector u, N_Vector v) {
  double sum = 0;
  FOR_EACH(u, v, v) sum += x[i] * y[i];
  return sum;
}

static double own_wl2_norm(N_Vector u, N_Vector v) {
  double sum = 0;
  FOR_EACH(u, v, v) sum += x[i] * y[i] * x[i] * y[i];
  return sqrt(sum);
}

static double own_wrms_norm(N_Vector u, N_Vector v) {
  return own_wl2_norm(u, v) / sqrt(NV_LENGTH_S(u));
}

static double own_l1_norm(N_Vector u) {
  double sum = 0;
  FOR_EACH(u, u, u) sum += fabs(x[i]);
  return sum;
}

static double own_max_norm(N_Vector u) {
  double largest = 0;
  FOR_EACH(u, u, u) largest = fabs(x[i]) > largest ? fabs(x[i]) : largest;
  return largest;
}

static double own_min(N_Vector u) {
  double least = INFINITY;
  FOR_EACH(u, u, u) least = x[i] < least ? x[i] : least;
  return least;
}

static inline N_Vector own_vector(sunindextype length, SUNContext context) {
  N_Vector v = N_VNew_Serial(length, context);
  v->ops->nvlinearsum = own_linear_sum;
  v->ops->nvconst = own_const;
  v->ops->nvprod = own_prod;
  v->ops->nvdiv = own_div;
  v->ops->nvscale = own_scale;
  v->ops->nvabs = own_abs;
  v->ops->nvinv = own_inv;
  v->ops->nvaddconst = own_add_const;
  v->ops->nvdotprod = own_dot;
  v->ops->nvwl2norm = own_wl2_norm;
  v->ops->nvwrmsnorm = own_wrms_norm;
  v->ops->nvl1norm = own_l1_norm;
  v->ops->nvmaxnorm = own_max_norm;
  v->ops->nvmin = own_min;
  return v;
}

#endif
