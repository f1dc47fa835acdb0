// Euler's equations of a free rigid body, with ERKStep and the C++ wrappers, which free what they
// hold. The exact motion is periodic: Jacobi's functions (sn t, cn t, dn t) of the parameter m.

#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>

#include <cmath>
#include <iostream>
#include <stdexcept>
#include <sundials/sundials_core.hpp>

namespace {

constexpr double m = 0.51;

struct IntegratorDeleter {
  void operator()(void* memory) const { ARKodeFree(&memory); }
};
using Integrator = sundials::experimental::ClassView<void*, IntegratorDeleter>;
using Vector = sundials::experimental::NVectorView;

void check(int flag) {
  if (flag < 0) throw std::runtime_error("ARKODE returned " + std::to_string(flag));
}

int euler(sunrealtype, N_Vector state, N_Vector rate, void*) {
  const double* y = N_VGetArrayPointer(state);
  double* f = N_VGetArrayPointer(rate);
  f[0] = y[1] * y[2];
  f[1] = -y[0] * y[2];
  f[2] = -m * y[0] * y[1];
  return 0;
}

// 4 K(m), by the arithmetic-geometric mean.
double period() {
  double a = 1, g = std::sqrt(1 - m);
  for (int i = 0; i < 6; i++) {
    const double mean = (a + g) / 2;
    g = std::sqrt(a * g);
    a = mean;
  }
  return 2 * std::acos(-1.0) / a;
}

}  // namespace

int main() {
  sundials::Context context;
  Vector state{N_VNew_Serial(3, context)};
  double* y = N_VGetArrayPointer(state);
  y[0] = 0, y[1] = 1, y[2] = 1;

  Integrator integrator{ERKStepCreate(euler, 0, state, context)};
  check(ARKodeSStolerances(integrator, 1e-10, 1e-12));
  check(ARKodeSetMaxNumSteps(integrator, 10000));
  double t = 0;
  check(ARKodeEvolve(integrator, period(), state, &t, ARK_NORMAL));

  const double error = std::abs(y[0]) + std::abs(y[1] - 1) + std::abs(y[2] - 1);
  std::cout << "After one period, " << t << ", the body is " << error << " from its start.\n";
  return error < 1e-7 ? 0 : 1;
}
