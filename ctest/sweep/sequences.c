// Seeded random sequences of set, evolve, reset, reinit and resize. Every restart is from the exact
// solution, so whatever comes back as a success must be that solution too.

#include "heap.h"
#include "solve.h"

enum { SEQUENCES = 40, MOVES = 25 };

#define IN_PACKAGE(s, name, ...)                               \
  ((s)->package == CVODE ? CVode##name((s)->memory, __VA_ARGS__) \
   : (s)->package == IDA ? IDA##name((s)->memory, __VA_ARGS__)   \
                         : ARKode##name((s)->memory, __VA_ARGS__))

static int set_something(Solver* s) {
  switch (pick(5)) {
    case 0: return IN_PACKAGE(s, SStolerances, pow(10, uniform(-9, -6)), 1e-10);
    case 1: return IN_PACKAGE(s, SetMaxStep, uniform(0.01, 1));
    case 2: return IN_PACKAGE(s, SetStopTime, s->t + uniform(-0.1, 0.4));
    case 3: return IN_PACKAGE(s, SetMaxNumSteps, 1 + pick(100));
    default: return IN_PACKAGE(s, SetMaxErrTestFails, 1 + pick(10));
  }
}

static int reinitialize(Solver* s, const Kind* kind, double t) {
  int (*const set_up)(Solver*) = kind->set_up;
  if (s->package == CVODE) return CVodeReInit(s->memory, t, s->y);
  if (s->package == IDA) return IDAReInit(s->memory, t, s->y, s->slope);
  if (set_up == erk || set_up == erk_fixed) return ERKStepReInit(s->memory, decay, t, s->y);
  if (set_up == dirk || set_up == dirk_mass) return ARKStepReInit(s->memory, NULL, decay, t, s->y);
  if (set_up == imex) return ARKStepReInit(s->memory, decay_even, decay_odd, t, s->y);
  if (set_up == rkc) return LSRKStepReInitSTS(s->memory, decay, t, s->y);
  if (set_up == ssp) return LSRKStepReInitSSP(s->memory, decay, t, s->y);
  if (set_up == sprk) return SPRKStepReInit(s->memory, decay_even, decay_odd, t, s->y);
  if (set_up == splitting) return SplittingStepReInit(s->memory, s->stepper, 2, t, s->y);
  if (set_up == forcing) return ForcingStepReInit(s->memory, s->stepper[0], s->stepper[1], t, s->y);
  return MRIStepReInit(s->memory, decay_odd, NULL, t, s->y);
}

// The linear solvers and inner steppers keep their old size, which must be noticed.
static int resize(Solver* s, double t) {
  N_Vector y = N_VNew_Serial(2 + pick(7), s->context);
  set_exact(t, y, NULL);
  const int flag = ARKodeResize(s->memory, y, 1, t, NULL, NULL);
  N_VDestroy(flag < 0 ? y : s->y);
  if (flag >= 0) s->y = y;
  return flag;
}

static int restart(Solver* s, const Kind* kind) {
  const double t = uniform(0, 1);
  const int way = s->package == ARKODE ? pick(5) : 0;
  set_exact(t, s->y, s->package == IDA ? s->slope : NULL);
  TRY(way < 2 ? reinitialize(s, kind, t) : way < 4 ? ARKodeReset(s->memory, t, s->y) : resize(s, t));
  s->t = t;
  return 0;
}

static void wander(const Kind* kind) {
  Solver s;
  const long before = live_blocks;
  MUST(open_context(&s));
  MUST(set_up(&s, kind));
  for (int move = 0; move < MOVES; move++) {
    s.message[0] = '\0';
    const int choice = pick(4);
    const int flag = choice == 0   ? set_something(&s)
                     : choice == 1 ? restart(&s, kind)
                                   : advance(&s, s.t + uniform(0.01, 0.25));
    if (choice > 0 || flag < 0) judge(&s, flag, 3 * kind->bound);
  }
  release(&s);
  if (live_blocks != before) wrong("%ld blocks leak", live_blocks - before);
}

int main(void) {
  for (const Kind* kind = KINDS; kind < KINDS + COUNT(KINDS); kind++) {
    Solver plain;
    solve_plainly(&plain, kind);
    release(&plain);
    for (int seed = 1; seed <= SEQUENCES && kind->package != KINSOL; seed++) {
      if (!begin_trial("%s, sequence %d.", kind->name, seed)) continue;
      random_state = 0x9e3779b97f4a7c15u * (uint64_t)seed;
      wander(kind);
      end_trial();
    }
  }
  return finish();
}
