// The Gray-Scott reaction-diffusion system on the periodic square [-1, 1]^2,
//
//   u' = DU lap(u) - u v^2 + FEED (1 - u)
//   v' = DV lap(v) + u v^2 - (FEED + KILL) v,
//
// by second differences on a square grid. A vector holds u and v side by side for each point, and
// a callback's user data is the address of the number of points along a side.

#ifndef GRAY_SCOTT_H
#define GRAY_SCOTT_H

#include <math.h>
#include <nvector/nvector_serial.h>

static const double DU = 2e-5, DV = 1e-5, FEED = 0.04, KILL = 0.06;

// A dip in u beside a bump in v.
static inline N_Vector gray_scott_start(int grid, SUNContext context) {
  N_Vector y = N_VNew_Serial(2 * (sunindextype)grid * grid, context);
  if (!y) return NULL;
  double* point = N_VGetArrayPointer(y);
  for (int j = 0; j < grid; j++)
    for (int i = 0; i < grid; i++, point += 2) {
      const double a = -1 + 2.0 * i / grid, b = -1 + 2.0 * j / grid;
      point[0] = 1 - exp(-80 * ((a + 0.05) * (a + 0.05) + (b + 0.02) * (b + 0.02)));
      point[1] = exp(-80 * ((a - 0.05) * (a - 0.05) + (b - 0.02) * (b - 0.02)));
    }
  return y;
}

// The rates on one row of the grid, from its values and its neighbours'.
static inline void gray_scott_row(const double* down, const double* row, const double* up,
                                  double* restrict out, int grid, int react) {
  const long width = 2L * grid;
  const double scale = (double)grid * grid / 4;
  for (long i = 0; i < width; i += 2) {
    const long left = (i ? i : width) - 2, right = i + 2 < width ? i + 2 : 0;
    const double u = row[i], v = row[i + 1];
    double du = DU * scale * (row[left] + row[right] + up[i] + down[i] - 4 * u);
    double dv = DV * scale * (row[left + 1] + row[right + 1] + up[i + 1] + down[i + 1] - 4 * v);
    if (react) {
      du += FEED * (1 - u) - u * v * v;
      dv += u * v * v - (FEED + KILL) * v;
    }
    out[i] = du;
    out[i + 1] = dv;
  }
}

static inline void gray_scott_terms(N_Vector y, N_Vector rates, int grid, int react) {
  const long width = 2L * grid;
  const double* first = N_VGetArrayPointer(y);
  for (int j = 0; j < grid; j++)
    gray_scott_row(first + width * ((j + grid - 1) % grid), first + width * j,
                   first + width * ((j + 1) % grid), N_VGetArrayPointer(rates) + width * j, grid,
                   react);
}

static inline int gray_scott(double t, N_Vector y, N_Vector rates, void* grid) {
  (void)t;
  gray_scott_terms(y, rates, *(int*)grid, 1);
  return 0;
}

// The most negative eigenvalue of the Jacobian: the finest mode of u, where v is largest.
static inline int gray_scott_eigenvalue(double t, N_Vector y, N_Vector rates, double* real,
                                        double* imaginary, void* data, N_Vector work1,
                                        N_Vector work2, N_Vector work3) {
  (void)t, (void)rates, (void)work1, (void)work2, (void)work3;
  const double grid = *(int*)data, *values = N_VGetArrayPointer(y);
  double v = 0;
  for (sunindextype i = 1; i < NV_LENGTH_S(y); i += 2) v = values[i] > v ? values[i] : v;
  *real = -(2 * DU * grid * grid + FEED + v * v);
  *imaginary = 0;
  return 0;
}

// |y - exact| / |exact| in the Euclidean norm. Overwrites y.
static inline double relative_error(N_Vector y, N_Vector exact) {
  N_VLinearSum(1, y, -1, exact, y);
  return sqrt(N_VDotProd(y, y) / N_VDotProd(exact, exact));
}

#endif
