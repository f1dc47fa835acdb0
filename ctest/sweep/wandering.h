// Seeded random sequences of legal calls on the orbit, and what each return must be like.

#ifndef GNOMON_TEST_WANDERING_H
#define GNOMON_TEST_WANDERING_H

#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "orbit.h"

#ifndef SEQUENCES
#define SEQUENCES 120
#endif

enum { MOVES = 40 };

// Every package has these flags.
enum { AT_OUTPUT, AT_STOP_TIME, AT_ROOT };

typedef struct {
  // The last time reported, and the stop time in force.
  double t, stop;
  int has_events;
} Progress;

typedef struct {
  int flag, is_for_output;
  // The times asked for, reported, and reached by the steps.
  double tout, t, frontier;
} Return;

// Makes a call that must succeed. With SWEEP_ONLY, it is printed.
#define DO(call) done(call, #call)

static inline int done(int flag, const char* call) {
  if (getenv("SWEEP_ONLY")) printf("%s = %d\n", call, flag);
  if (flag < 0) wrong("%s returned %d: %s", call, flag, last_message);
  return flag;
}

// Now and then, one call of the right-hand side in the next solve goes wrong.
static inline void risk_mishap(void) {
  calls_to_mishap = pick(5) ? NEVER : 1 + pick(pick(2) ? 5 : 100), mishap_flag = pick(3) - 1;
}

// Whether a solve was ended by that call. The next must then go on as if nothing had happened.
static inline int is_mishap(int flag) {
  const int has_struck = calls_to_mishap <= 0;
  calls_to_mishap = NEVER;
  return flag < 0 && has_struck;
}

static inline void begin_at(Progress* progress, double t) {
  progress->t = t, progress->stop = direction * INFINITY;
}

// Mostly several steps later, and sometimes as little as 10 to the `least`.
static inline double some_time_after(double t, double least) {
  return t + direction * (pick(4) ? uniform(0.01, 0.6) : pow(10, uniform(least, -2)));
}

static inline SUNLinearSolver some_linear_solver(N_Vector y, SUNMatrix* matrix) {
  *matrix = pick(2) ? SUNDenseMatrix(2, 2, ctx) : NULL;
  return *matrix ? SUNLinSol_Dense(y, *matrix, ctx) : SUNLinSol_SPGMR(y, SUN_PREC_NONE, 0, ctx);
}

static inline void judge_return(Progress* progress, Return at) {
  const double slack = 1e-9, beats = direction * at.t / BEAT;
  const double next_root = floor(direction * progress->t / BEAT + slack) + 1;
  if (getenv("SWEEP_ONLY")) printf("  %.17g for %.17g, steps at %.17g\n", at.t, at.tout, at.frontier);
  if (direction * (at.t - progress->t) < 0) wrong("the time goes back");
  if (direction * (at.frontier - progress->stop) > 1e-13) wrong("the steps pass the stop time");
  if (at.flag == AT_OUTPUT && at.is_for_output && at.t != at.tout) wrong("the output is not at tout");
  if (at.flag == AT_STOP_TIME && at.t != progress->stop) wrong("this is not the stop time");
  if (at.flag == AT_ROOT && fabs(beats - next_root) > slack) wrong("this is not the next root");
  if (progress->has_events && beats > next_root + slack) wrong("a root is passed over");
  if (at.flag == AT_STOP_TIME) progress->stop = direction * INFINITY;
  progress->t = at.t;
}

static inline void try_sequences(const char* name, int count, void (*wander)(void)) {
  for (int seed = 1; seed <= count; seed++) {
    if (!begin_trial("%s, sequence %d.", name, seed)) continue;
    random_state = 0x9e3779b97f4a7c15u * (uint64_t)seed;
    wander();
    end_trial();
  }
}

#endif
