// The life of a solver, whatever its package, and the verdict on it.

#ifndef GNOMON_TEST_SOLVE_H
#define GNOMON_TEST_SOLVE_H

#include "solvers.h"
#include "trial.h"

// Keeps the first message, which has the cause, unless a later one tells of a panic.
static void keep_message(int line, const char* function, const char* file, const char* message,
                         SUNErrCode code, void* data, SUNContext context) {
  Solver* s = (Solver*)data;
  message = message ? message : SUNGetErrMsg(code);
  if (!s->message[0] || strstr(message, "internal fault")) {
    snprintf(s->message, sizeof s->message, "%s", message);
  }
}

static inline int open_context(Solver* s) {
  memset(s, 0, sizeof *s);
  TRY(SUNContext_Create(SUN_COMM_NULL, &s->context));
  SUNLogger logger;
  TRY(SUNContext_GetLogger(s->context, &logger));
  TRY(SUNLogger_SetWarningFilename(logger, ""));
  TRY(SUNContext_ClearErrHandlers(s->context));
  return SUNContext_PushErrHandler(s->context, keep_message, s);
}

static inline int set_up(Solver* s, const Kind* kind) {
  s->package = kind->package;
  MAKE(s->y, N_VNew_Serial(LENGTH, s->context));
  MAKE(s->slope, N_VClone(s->y));
  MAKE(s->other, N_VClone(s->y));
  MAKE(s->other_slope, N_VClone(s->y));
  set_exact(0, s->y, s->slope);
  set_exact(0, s->other, s->other_slope);
  return kind->set_up(s);
}

static inline int advance_once(Solver* s, double end) {
  int checkpoints;
  switch (s->package) {
    case CVODE:
      return s->has_adjoint ? CVodeF(s->memory, end, s->y, &s->t, CV_NORMAL, &checkpoints)
                            : CVode(s->memory, end, s->y, &s->t, CV_NORMAL);
    case IDA:
      return s->has_adjoint
                 ? IDASolveF(s->memory, end, &s->t, s->y, s->slope, IDA_NORMAL, &checkpoints)
                 : IDASolve(s->memory, end, &s->t, s->y, s->slope, IDA_NORMAL);
    case ARKODE:
      return ARKodeEvolve(s->memory, end, s->y, &s->t, ARK_NORMAL);
    default:
      s->t = 1;
      return KINSol(s->memory, s->y, s->strategy, s->other, s->other);
  }
}

// Goes on past roots, whose flag is the same in every integrator.
static inline int advance(Solver* s, double end) {
  int flag;
  do flag = advance_once(s, end);
  while (s->package != KINSOL && flag == CV_ROOT_RETURN);
  return flag;
}

// From lambda(1) = 1 the adjoint comes to lambda(0) = y(1), which then stands as the answer.
static inline int go_back(Solver* s) {
  int which;
  double t;
  TRY(dense(s, 1));
  if (s->package == CVODE) {
    TRY(CVodeCreateB(s->memory, CV_BDF, &which));
    TRY(CVodeInitB(s->memory, which, adjoint, 1, s->other));
    TRY(CVodeSetUserDataB(s->memory, which, &s->callbacks));
    TRY(CVodeSStolerancesB(s->memory, which, 1e-6, 1e-9));
    TRY(CVodeSetLinearSolverB(s->memory, which, s->linear[1], s->matrix[1]));
    TRY(CVodeB(s->memory, 0, CV_NORMAL));
    return CVodeGetB(s->memory, which, &t, s->y);
  }
  N_VScale(-1, s->other_slope, s->other_slope);
  TRY(IDACreateB(s->memory, &which));
  TRY(IDAInitB(s->memory, which, residual_adjoint, 1, s->other, s->other_slope));
  TRY(IDASetUserDataB(s->memory, which, &s->callbacks));
  TRY(IDASStolerancesB(s->memory, which, 1e-6, 1e-9));
  TRY(IDASetLinearSolverB(s->memory, which, s->linear[1], s->matrix[1]));
  TRY(IDASolveB(s->memory, 0, IDA_NORMAL));
  return IDAGetB(s->memory, which, &t, s->y, s->slope);
}

static inline int solve(Solver* s, const Kind* kind) {
  TRY(set_up(s, kind));
  TRY(advance(s, 1));
  return s->has_adjoint ? go_back(s) : 0;
}

static inline void release(Solver* s) {
  void (*const frees[])(void**) = {CVodeFree, IDAFree, ARKodeFree, KINFree};
  frees[s->package](&s->memory);
  if (s->fast) MRIStepInnerStepper_Free(&s->fast);
  if (s->nonlinear) SUNNonlinSolFree(s->nonlinear);
  for (int k = 0; k < 2; k++) {
    if (s->stepper[k]) SUNStepper_Destroy(&s->stepper[k]);
    ARKodeFree(&s->inner[k]);
    SUNLinSolFree(s->linear[k]);
    SUNMatDestroy(s->matrix[k]);
  }
  N_VDestroy(s->y), N_VDestroy(s->slope), N_VDestroy(s->other), N_VDestroy(s->other_slope);
  SUNContext_Free(&s->context);
}

// A call ends in a right answer, or in an error with its cause.
static inline void judge(const Solver* s, int flag, double bound) {
  if (strstr(s->message, "internal fault")) wrong("%s", s->message);
  if (flag < 0 && !s->message[0]) wrong("flag %d without a message", flag);
  if (flag >= 0 && !(error_at(s->t, s->y) <= bound)) {
    wrong("success with an error of %.2g at t = %g", error_at(s->t, s->y), s->t);
  }
}

// An undisturbed solve, which must succeed. The solver is left to be released.
static inline void solve_plainly(Solver* s, const Kind* kind) {
  snprintf(trial_description, sizeof trial_description, "%s undisturbed", kind->name);
  if (open_context(s) < 0 || solve(s, kind) < 0) wrong("%s", s->message);
  judge(s, 0, kind->bound);
}

#endif
