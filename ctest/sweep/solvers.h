// Every package and stepper, set up for the problem in the ways that take different paths.

#ifndef GNOMON_TEST_SOLVERS_H
#define GNOMON_TEST_SOLVERS_H

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_forcingstep.h>
#include <arkode/arkode_lsrkstep.h>
#include <arkode/arkode_mristep.h>
#include <arkode/arkode_splittingstep.h>
#include <arkode/arkode_sprkstep.h>
#include <cvodes/cvodes.h>
#include <cvodes/cvodes_bandpre.h>
#include <idas/idas.h>
#include <kinsol/kinsol.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "problem.h"

typedef enum { CVODE, IDA, ARKODE, KINSOL } Package;

// All that one solver owns. `release` frees it however far its set-up came.
typedef struct {
  Package package;
  SUNContext context;
  void *memory, *inner[2];
  N_Vector y, slope, other, other_slope;
  SUNMatrix matrix[2];
  SUNLinearSolver linear[2];
  SUNNonlinearSolver nonlinear;
  SUNStepper stepper[2];
  MRIStepInnerStepper fast;
  int strategy, has_adjoint;
  double t, parameter;
  Callbacks callbacks;
  char message[512];
} Solver;

#define TRY(call) do { const int flag_ = (call); if (flag_ < 0) return flag_; } while (0)
#define MAKE(place, call) do { if (!((place) = (call))) return -1; } while (0)

static int dense(Solver* s, int k) {
  MAKE(s->matrix[k], SUNDenseMatrix(LENGTH, LENGTH, s->context));
  MAKE(s->linear[k], SUNLinSol_Dense(s->y, s->matrix[k], s->context));
  return 0;
}

static int gmres(Solver* s, int side) {
  MAKE(s->linear[0], SUNLinSol_SPGMR(s->y, side, 0, s->context));
  return 0;
}

static int cvode(Solver* s, int method) {
  MAKE(s->memory, CVodeCreate(method, s->context));
  TRY(CVodeInit(s->memory, decay, 0, s->y));
  TRY(CVodeSetUserData(s->memory, &s->callbacks));
  return CVodeSStolerances(s->memory, 1e-6, 1e-9);
}

static int cvode_dense(Solver* s) {
  TRY(cvode(s, CV_BDF));
  TRY(dense(s, 0));
  TRY(CVodeSetLinearSolver(s->memory, s->linear[0], s->matrix[0]));
  TRY(CVodeSetJacFn(s->memory, jacobian));
  return CVodeRootInit(s->memory, 1, event);
}

static int cvode_band(Solver* s) {
  TRY(cvode(s, CV_BDF));
  MAKE(s->matrix[0], SUNBandMatrix(LENGTH, 1, 1, s->context));
  MAKE(s->linear[0], SUNLinSol_Band(s->y, s->matrix[0], s->context));
  TRY(CVodeWFtolerances(s->memory, weights));
  return CVodeSetLinearSolver(s->memory, s->linear[0], s->matrix[0]);
}

static int cvode_krylov(Solver* s) {
  TRY(cvode(s, CV_BDF));
  TRY(gmres(s, SUN_PREC_LEFT));
  TRY(CVodeSetLinearSolver(s->memory, s->linear[0], NULL));
  TRY(CVodeSetJacTimes(s->memory, NULL, jacobian_times));
  return CVodeSetPreconditioner(s->memory, prepare, precondition);
}

static int cvode_band_preconditioner(Solver* s) {
  TRY(cvode(s, CV_BDF));
  MAKE(s->linear[0], SUNLinSol_SPBCGS(s->y, SUN_PREC_RIGHT, 0, s->context));
  TRY(CVodeSetLinearSolver(s->memory, s->linear[0], NULL));
  return CVBandPrecInit(s->memory, LENGTH, 1, 1);
}

static int cvode_adams(Solver* s) {
  TRY(cvode(s, CV_ADAMS));
  MAKE(s->nonlinear, SUNNonlinSol_FixedPoint(s->y, 2, s->context));
  return CVodeSetNonlinearSolver(s->memory, s->nonlinear);
}

static int cvodes_forward(Solver* s) {
  TRY(cvode_dense(s));
  TRY(CVodeSensInit1(s->memory, 1, CV_STAGGERED, sensitivity, &s->other));
  TRY(CVodeSensEEtolerances(s->memory));
  TRY(CVodeSetSensErrCon(s->memory, SUNTRUE));
  return CVodeQuadInit(s->memory, decay, s->other);
}

static int cvodes_adjoint(Solver* s) {
  TRY(cvode_dense(s));
  s->has_adjoint = 1;
  return CVodeAdjInit(s->memory, 10, CV_HERMITE);
}

static int ida(Solver* s) {
  MAKE(s->memory, IDACreate(s->context));
  TRY(IDAInit(s->memory, residual, 0, s->y, s->slope));
  TRY(IDASetUserData(s->memory, &s->callbacks));
  return IDASStolerances(s->memory, 1e-6, 1e-9);
}

static int ida_dense(Solver* s) {
  TRY(ida(s));
  TRY(dense(s, 0));
  TRY(IDASetLinearSolver(s->memory, s->linear[0], s->matrix[0]));
  TRY(IDASetJacFn(s->memory, residual_jacobian));
  return IDARootInit(s->memory, 1, residual_event);
}

static int ida_krylov(Solver* s) {
  TRY(ida(s));
  TRY(gmres(s, SUN_PREC_LEFT));
  TRY(IDASetLinearSolver(s->memory, s->linear[0], NULL));
  return IDASetPreconditioner(s->memory, NULL, residual_precondition);
}

static int ida_initial_conditions(Solver* s) {
  N_VConst(0, s->slope);
  TRY(ida_dense(s));
  TRY(IDASetId(s->memory, s->other));
  return IDACalcIC(s->memory, IDA_YA_YDP_INIT, 1);
}

static int idas_forward(Solver* s) {
  s->parameter = 1;
  TRY(ida_dense(s));
  TRY(IDASensInit(s->memory, 1, IDA_SIMULTANEOUS, NULL, &s->other, &s->other_slope));
  TRY(IDASetSensParams(s->memory, &s->parameter, NULL, NULL));
  TRY(IDASensEEtolerances(s->memory));
  return IDAQuadInit(s->memory, residual, s->other);
}

static int idas_adjoint(Solver* s) {
  TRY(ida_dense(s));
  s->has_adjoint = 1;
  return IDAAdjInit(s->memory, 10, IDA_POLYNOMIAL);
}

// Takes over a new integrator. With a step of 0 it adapts.
static int arkode(Solver* s, void** place, void* memory, double step) {
  MAKE(*place, memory);
  TRY(ARKodeSetUserData(memory, &s->callbacks));
  return step ? ARKodeSetFixedStep(memory, step) : ARKodeSStolerances(memory, 1e-6, 1e-9);
}

static int erk(Solver* s) {
  TRY(arkode(s, &s->memory, ERKStepCreate(decay, 0, s->y, s->context), 0));
  return ARKodeRootInit(s->memory, 1, event);
}

static int erk_fixed(Solver* s) {
  return arkode(s, &s->memory, ERKStepCreate(decay, 0, s->y, s->context), 0.125);
}

static int dirk(Solver* s) {
  TRY(arkode(s, &s->memory, ARKStepCreate(NULL, decay, 0, s->y, s->context), 0));
  TRY(dense(s, 0));
  TRY(ARKodeSetLinearSolver(s->memory, s->linear[0], s->matrix[0]));
  return ARKodeSetJacFn(s->memory, jacobian);
}

static int dirk_mass(Solver* s) {
  TRY(dirk(s));
  TRY(dense(s, 1));
  TRY(ARKodeSetMassLinearSolver(s->memory, s->linear[1], s->matrix[1], SUNTRUE));
  return ARKodeSetMassFn(s->memory, unit_mass);
}

static int imex(Solver* s) {
  TRY(arkode(s, &s->memory, ARKStepCreate(decay_even, decay_odd, 0, s->y, s->context), 0));
  TRY(gmres(s, SUN_PREC_LEFT));
  TRY(ARKodeSetLinearSolver(s->memory, s->linear[0], NULL));
  return ARKodeSetPreconditioner(s->memory, prepare, precondition);
}

static int rkc(Solver* s) {
  TRY(arkode(s, &s->memory, LSRKStepCreateSTS(decay, 0, s->y, s->context), 0));
  return LSRKStepSetDomEigFn(s->memory, eigenvalue);
}

static int ssp(Solver* s) {
  return arkode(s, &s->memory, LSRKStepCreateSSP(decay, 0, s->y, s->context), 1.0 / 32);
}

static int sprk(Solver* s) {
  TRY(arkode(s, &s->memory, SPRKStepCreate(decay_even, decay_odd, 0, s->y, s->context), 1.0 / 64));
  return ARKodeSetOrder(s->memory, 1);
}

static int partitions(Solver* s) {
  for (int k = 0; k < 2; k++) {
    TRY(arkode(s, &s->inner[k], ERKStepCreate(k ? decay_odd : decay_even, 0, s->y, s->context), 0));
    TRY(ARKodeCreateSUNStepper(s->inner[k], &s->stepper[k]));
  }
  return 0;
}

static int splitting(Solver* s) {
  TRY(partitions(s));
  return arkode(s, &s->memory, SplittingStepCreate(s->stepper, 2, 0, s->y, s->context), 0.125);
}

static int forcing(Solver* s) {
  TRY(partitions(s));
  void* memory = ForcingStepCreate(s->stepper[0], s->stepper[1], 0, s->y, s->context);
  return arkode(s, &s->memory, memory, 0.125);
}

static int multirate(Solver* s) {
  TRY(arkode(s, &s->inner[0], ERKStepCreate(decay_even, 0, s->y, s->context), 0));
  TRY(ARKodeCreateMRIStepInnerStepper(s->inner[0], &s->fast));
  return arkode(s, &s->memory, MRIStepCreate(decay_odd, NULL, 0, s->y, s->fast, s->context), 0.125);
}

static int kinsol(Solver* s, KINSysFn system, int strategy, long depth) {
  s->strategy = strategy;
  MAKE(s->memory, KINCreate(s->context));
  TRY(KINSetMAA(s->memory, depth));
  TRY(KINInit(s->memory, system, s->y));
  return KINSetUserData(s->memory, &s->callbacks);
}

static int kinsol_dense(Solver* s) {
  TRY(kinsol(s, equation, KIN_LINESEARCH, 0));
  TRY(dense(s, 0));
  return KINSetLinearSolver(s->memory, s->linear[0], s->matrix[0]);
}

static int kinsol_krylov(Solver* s) {
  TRY(kinsol(s, equation, KIN_NONE, 0));
  TRY(gmres(s, SUN_PREC_NONE));
  return KINSetLinearSolver(s->memory, s->linear[0], NULL);
}

static int kinsol_anderson(Solver* s) { return kinsol(s, contraction, KIN_FP, 2); }

typedef struct {
  const char* name;
  int (*set_up)(Solver*);
  Package package;
  // The relative error that a right answer stays under.
  double bound;
} Kind;

#define KIND(set_up, package, bound) {#set_up, set_up, package, bound}
static const Kind KINDS[] = {
    KIND(cvode_dense, CVODE, 1e-4), KIND(cvode_band, CVODE, 1e-4), KIND(cvode_krylov, CVODE, 1e-4),
    KIND(cvode_band_preconditioner, CVODE, 1e-4), KIND(cvode_adams, CVODE, 1e-4),
    KIND(cvodes_forward, CVODE, 1e-4), KIND(cvodes_adjoint, CVODE, 1e-4),
    KIND(ida_dense, IDA, 1e-4), KIND(ida_krylov, IDA, 1e-4), KIND(ida_initial_conditions, IDA, 1e-4),
    KIND(idas_forward, IDA, 1e-4), KIND(idas_adjoint, IDA, 1e-4),
    KIND(erk, ARKODE, 1e-4), KIND(erk_fixed, ARKODE, 1e-4), KIND(dirk, ARKODE, 1e-4),
    KIND(dirk_mass, ARKODE, 1e-4), KIND(imex, ARKODE, 1e-4), KIND(rkc, ARKODE, 1e-3),
    KIND(ssp, ARKODE, 1e-3), KIND(sprk, ARKODE, 3e-2), KIND(splitting, ARKODE, 1e-2),
    KIND(forcing, ARKODE, 1e-2), KIND(multirate, ARKODE, 1e-3),
    KIND(kinsol_dense, KINSOL, 1e-4), KIND(kinsol_krylov, KINSOL, 1e-4),
    KIND(kinsol_anderson, KINSOL, 1e-4),
};

#endif
