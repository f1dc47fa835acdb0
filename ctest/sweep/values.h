// A good argument for any parameter of any export, chosen by its type and by the export's name.

#ifndef GNOMON_TEST_VALUES_H
#define GNOMON_TEST_VALUES_H

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_openmp.h>
#include <nvector/nvector_pthreads.h>
#include <regex.h>
#include <sunadaptcontroller/sunadaptcontroller_imexgus.h>
#include <sunadaptcontroller/sunadaptcontroller_mrihtol.h>
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
#include <sunadjointcheckpointscheme/sunadjointcheckpointscheme_fixed.h>
#include <sundials/sundials_direct.h>
#include <sundomeigest/sundomeigest_arnoldi.h>
#include <sundomeigest/sundomeigest_power.h>
#include <sunlinsol/sunlinsol_lapackband.h>
#include <sunlinsol/sunlinsol_lapackdense.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spfgmr.h>
#include <sunlinsol/sunlinsol_sptfqmr.h>
#include <sunmatrix/sunmatrix_sparse.h>
#include <sunmemory/sunmemory_system.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>
#ifdef SUNDIALS_KLU_ENABLED
#include <sunlinsol/sunlinsol_klu.h>
#endif
#if SUNDIALS_MPI_ENABLED
#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>
#endif

#include "solve.h"

// The entries of any array that an export is given.
enum { ROOM = 256 };

// The export under trial, and the solver whose context every object gets.
static const char* export_name;
static Solver solver;

// Each pattern is compiled once.
static int matches(const char* text, const char* pattern) {
  static struct {
    const char* pattern;
    regex_t compiled;
  } known[64];
  int k = 0;
  while (known[k].pattern && known[k].pattern != pattern) k++;
  if (!known[k].pattern) MUST(-regcomp(&known[k].compiled, pattern, REG_EXTENDED | REG_NOSUB));
  known[k].pattern = pattern;
  return regexec(&known[k].compiled, text, 0, NULL, 0) == 0;
}

static int named(const char* words) { return strstr(export_name, words) != NULL; }

static N_Vector vector_of(sunindextype length) {
  SUNContext context = solver.context;
  N_Vector vector = named("_OpenMP")     ? N_VNew_OpenMP(length, 2, context)
                    : named("_Pthreads") ? N_VNew_Pthreads(length, 2, context)
                                         : N_VNew_Serial(length, context);
  if (named("_ManyVector") && !named("New")) vector = N_VNew_ManyVector(1, &vector, context);
#if SUNDIALS_MPI_ENABLED
  if (named("_Parallel")) vector = N_VNew_Parallel(MPI_COMM_SELF, length, length, context);
  if (named("_MPIManyVector")) vector = N_VMake_MPIManyVector(MPI_COMM_SELF, 1, &vector, context);
  if (named("_MPIPlusX") && !named("Make")) vector = N_VMake_MPIPlusX(MPI_COMM_SELF, vector, context);
#endif
  N_VConst(1, vector);
  return vector;
}

static SUNMatrix identity(void) {
  SUNContext context = solver.context;
  const int is_sparse = (named("Sparse") && !named("From")) || named("KLU");
  SUNMatrix matrix = is_sparse       ? SUNSparseMatrix(LENGTH, LENGTH, LENGTH, CSC_MAT, context)
                     : named("Band") ? SUNBandMatrix(LENGTH, 1, 1, context)
                                     : SUNDenseMatrix(LENGTH, LENGTH, context);
  MUST(SUNMatScaleAddI(0, matrix));
  return matrix;
}

static int copy_vector(void* data, N_Vector from, N_Vector to) { return N_VScale(1, from, to), 0; }

static SUNLinearSolver linear_solver(void) {
  SUNContext context = solver.context;
  N_Vector y = vector_of(LENGTH);
#ifdef SUNDIALS_KLU_ENABLED
  if (named("KLU")) return SUNLinSol_KLU(y, identity(), context);
#endif
  SUNLinearSolver made = named("LapackBand")    ? SUNLinSol_LapackBand(y, identity(), context)
                         : named("LapackDense") ? SUNLinSol_LapackDense(y, identity(), context)
                         : named("Band")        ? SUNLinSol_Band(y, identity(), context)
                         : named("PCG")         ? SUNLinSol_PCG(y, 0, 0, context)
                         : named("SPBCGS")      ? SUNLinSol_SPBCGS(y, 0, 0, context)
                         : named("SPFGMR")      ? SUNLinSol_SPFGMR(y, 0, 0, context)
                         : named("SPGMR")       ? SUNLinSol_SPGMR(y, 0, 0, context)
                         : named("SPTFQMR")     ? SUNLinSol_SPTFQMR(y, 0, 0, context)
                                                : SUNLinSol_Dense(y, identity(), context);
  MUST(SUNLinSolSetATimes(made, NULL, copy_vector));
  MUST(SUNLinSolInitialize(made));
  return made;
}

static SUNAdaptController controller(void) {
  SUNContext context = solver.context;
  SUNAdaptController plain = SUNAdaptController_I(context);
  if (named("_ImExGus")) return SUNAdaptController_ImExGus(context);
  return named("MRIHTol") ? SUNAdaptController_MRIHTol(plain, SUNAdaptController_I(context), context)
                          : plain;
}

static SUNDomEigEstimator estimator(void) {
  N_Vector guess = vector_of(LENGTH);
  SUNDomEigEstimator made = named("Arnoldi") ? SUNDomEigEstimator_Arnoldi(guess, 3, solver.context)
                                             : SUNDomEigEstimator_Power(guess, 9, 0.1, solver.context);
  MUST(SUNDomEigEstimator_SetATimes(made, NULL, copy_vector));
  MUST(SUNDomEigEstimator_Initialize(made));
  return made;
}

static void* explicit_integrator(void) {
  void* memory = ERKStepCreate(decay, 0, vector_of(LENGTH), solver.context);
  MUST(ARKodeSetFixedStep(memory, 0.25));
  return memory;
}

static SUNAdjointCheckpointScheme checkpoints(void) {
  SUNAdjointCheckpointScheme made;
  SUNMemoryHelper helper = SUNMemoryHelper_Sys(solver.context);
  MUST(SUNAdjointCheckpointScheme_Create_Fixed(SUNDATAIOMODE_INMEM, helper, 1, 8, SUNTRUE,
                                               solver.context, &made));
  return made;
}

static int no_change(double t, N_Vector y, N_Vector lambda, N_Vector slope, void* data) {
  return N_VConst(0, slope), 0;
}

static SUNAdjointStepper adjoint_stepper(void) {
  SUNAdjointStepper made;
  double t;
  void* forward = explicit_integrator();
  N_Vector y = vector_of(LENGTH), lambda = N_VNew_ManyVector(1, &y, solver.context);
  MUST(ARKodeSetAdjointCheckpointScheme(forward, checkpoints()));
  MUST(ARKodeEvolve(forward, 1, y, &t, ARK_NORMAL));
  MUST(ERKStepCreateAdjointStepper(forward, no_change, 1, lambda, solver.context, &made));
  return made;
}

// Stands for a callback of any type.
static int refuse(void) { return -1; }

// Null if the type is no handle.
static void* object(const char* type) {
  SUNContext context = solver.context;
  union {
    void* any;
    SUNLogger logger;
    SUNProfiler profiler;
    SUNMemory memory;
    SUNStepper stepper;
    MRIStepInnerStepper fast;
  } made = {NULL};
#define FOR(name) if (!strcmp(type, name))
  FOR("N_Vector") return vector_of(LENGTH);
  FOR("SUNMatrix") return identity();
  FOR("_generic_SUNMatrix*") return identity();
  FOR("SUNLinearSolver") return linear_solver();
  FOR("SUNNonlinearSolver") {
    N_Vector y = vector_of(LENGTH);
    return named("FixedPoint") ? SUNNonlinSol_FixedPoint(y, 1, context) : SUNNonlinSol_Newton(y, context);
  }
  FOR("SUNAdaptController") return controller();
  FOR("SUNDomEigEstimator") return estimator();
  FOR("SUNAdjointCheckpointScheme") return checkpoints();
  FOR("SUNAdjointStepper") return adjoint_stepper();
  FOR("SUNContext") return context;
  FOR("SUNMemoryHelper") return SUNMemoryHelper_Sys(context);
  FOR("SUNDlsMat") {
    SUNDlsMat bare = named("Band") ? SUNDlsMat_NewBandMat(LENGTH, 1, 1, 2) : SUNDlsMat_NewDenseMat(LENGTH, LENGTH);
    SUNDlsMat_SetToZero(bare);
    return bare;
  }
  FOR("ARKodeButcherTable") return ARKodeButcherTable_LoadERK(ARKODE_HEUN_EULER_2_1_2);
  FOR("ARKodeSPRKTable") return ARKodeSPRKTable_Load(ARKODE_SPRK_LEAPFROG_2_2);
  FOR("MRIStepCoupling") return MRIStepCoupling_LoadTable(ARKODE_MIS_KW3);
  FOR("SplittingStepCoefficients") return SplittingStepCoefficients_Strang(2);
  FOR("FILE*") return fopen("/dev/null", "w");
  FOR("char*") return strcpy(calloc(ROOM, 1), "/dev/null");
  FOR("void*") return calloc(ROOM, sizeof(double));
  FOR("SUNErrHandler") return calloc(ROOM, sizeof(double));
  FOR("SUNLogger") MUST(SUNLogger_Create(SUN_COMM_NULL, 0, &made.logger));
  FOR("SUNProfiler") MUST(SUNProfiler_Create(SUN_COMM_NULL, "sweep", &made.profiler));
  FOR("SUNMemory") {
    MUST(SUNMemoryHelper_Alloc(SUNMemoryHelper_Sys(context), &made.memory, ROOM, SUNMEMTYPE_HOST, NULL));
  }
  FOR("SUNStepper") MUST(ARKodeCreateSUNStepper(explicit_integrator(), &made.stepper));
  FOR("MRIStepInnerStepper") MUST(ARKodeCreateMRIStepInnerStepper(explicit_integrator(), &made.fast));
  return made.any;
}

// An object, or an array of whatever a pointer's type leads to. Null for a number.
static void* good_pointer(const char* type) {
  void* whole = object(type);
  const size_t length = strlen(type);
  if (whole || type[length - 1] != '*') return whole;

  char element[64];
  snprintf(element, sizeof element, "%.*s", (int)length - 1, type);
  void** array = calloc(ROOM, sizeof(void*));
  const int is_real = !strcmp(element, "sunrealtype") || !strcmp(element, "double");
  for (int i = 0; i < ROOM && is_real; i++) ((double*)array)[i] = 1;
  for (int i = 0; i < 2 * LENGTH && !is_real; i++) array[i] = good_pointer(element);
  return array;
}

#endif
