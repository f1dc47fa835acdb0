// What one rank alone holds or finds never parts the ranks.

#define _POSIX_C_SOURCE 200112L

#include <arkode/arkode_arkstep.h>
#include <cvodes/cvodes.h>
#include <cvodes/cvodes_bbdpre.h>
#include <cvodes/cvodes_diag.h>
#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_mpimanyvector.h>
#include <nvector/nvector_parallel.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "check.h"
#include "decay_dae.h"
#include "opaque_vector.h"

enum { SHARE = 4 };
static int rank, ranks;
static long reductions;
static double t;

int MPI_Allreduce(const void* from, void* to, int count, MPI_Datatype type, MPI_Op how,
                  MPI_Comm comm) {
  return reductions++, PMPI_Allreduce(from, to, count, type, how, comm);
}

static int decay(double t, N_Vector y, N_Vector f, void* data) {
  N_VScale(-1, y, f);
  return 0;
}

static N_Vector shared_out(sunindextype share) {
  N_Vector x = N_VNew_Parallel(MPI_COMM_WORLD, share, SHARE * ranks, ctx);
  return N_VConst(1, x), x;
}

static void* decay_solver(N_Vector y) {
  void* cv = CVodeCreate(CV_BDF, ctx);
  N_VConst(1, y);
  MUST(CVodeInit(cv, decay, 0, y));
  MUST(CVodeSStolerances(cv, 1e-6, 1e-9));
  MUST(CVDiag(cv));
  return cv;
}

static void parts_may_differ_in_kind(void) {
  N_Vector part = rank == 1 ? opaque_vector(SHARE, 0, ctx) : filled(SHARE, 0);
  N_Vector y = N_VMake_MPIManyVector(MPI_COMM_WORLD, 1, &part, ctx);
  void* cv = decay_solver(y);
  CHECK_EQUAL(CVode(cv, 1, y, &t, CV_NORMAL), CV_SUCCESS);
  CHECK_CLOSE(N_VMaxNorm(y), exp(-1), 1e-5);
  CVodeFree(&cv), N_VDestroy(y), N_VDestroy(part);
}

static void a_plain_many_vector_takes_its_parts_global_sums(void) {
  N_Vector part = shared_out(SHARE), x = N_VNew_ManyVector(1, &part, ctx);
  N_VConst(rank, x);
  CHECK_CLOSE(N_VL1Norm(x), SHARE * ranks * (ranks - 1) / 2, 0);
  N_VDestroy(x), N_VDestroy(part);
}

// The third rank cannot tell from its own share that anything is wrong.
static void other_shares_are_refused_by_all(void) {
  N_Vector parts[] = {shared_out(SHARE), shared_out(SHARE + (rank == 0) - (rank == 1))};
  CHECK(isnan(N_VDotProd(parts[0], parts[1])));
  N_Vector y = N_VNew_MPIManyVector(1, parts, ctx), other = N_VNew_MPIManyVector(1, parts + 1, ctx);
  void* cv = decay_solver(y);
  CHECK_FAILS(CVodeSVtolerances(cv, 1e-6, other), CV_ILL_INPUT, "other lengths");
  CVodeFree(&cv);
  N_VDestroy(y), N_VDestroy(other), N_VDestroy(parts[0]), N_VDestroy(parts[1]);
}

static int spoilt_on_one_rank(double t, N_Vector y, N_Vector q, void* data) {
  N_VConst(rank == 1 && t > 0.3 ? NAN : 1, q);
  return 0;
}

static int spoilt_block(sunindextype length, double t, N_Vector y, N_Vector g, void* data) {
  return spoilt_on_one_rank(1, y, g, data);
}

static void a_nan_in_one_ranks_own_data_fails_all(void) {
  N_Vector y = shared_out(SHARE), q = filled(1, 0);
  void* cv = decay_solver(y);
  MUST(CVodeQuadInit(cv, spoilt_on_one_rank, q));
  CHECK_EQUAL(CVode(cv, 1, y, &t, CV_NORMAL), CV_QRHSFUNC_FAIL);
  CVodeFree(&cv);

  SUNLinearSolver gmres = SUNLinSol_SPGMR(y, SUN_PREC_LEFT, 0, ctx);
  MUST(CVodeSetLinearSolver(cv = decay_solver(y), gmres, NULL));
  CHECK_EQUAL(CVBBDPrecInit(cv, SHARE - (rank == 1), 1, 1, 1, 1, 0, spoilt_block, NULL), CVLS_ILL_INPUT);
  MUST(CVBBDPrecInit(cv, SHARE, 1, 1, 1, 1, 0, spoilt_block, NULL));
  CHECK_EQUAL(CVode(cv, 1, y, &t, CV_NORMAL), CV_CONV_FAILURE);
  CVodeFree(&cv), SUNLinSolFree(gmres), N_VDestroy(y), N_VDestroy(q);
}

static int by_rate(int count, double t, N_Vector y, N_Vector f, N_Vector* s, N_Vector* out,
                   void* data, N_Vector a, N_Vector b) {
  for (int i = 0; i < count; i++) N_VLinearSum(-1, s[i], -1, y, out[i]);
  return 0;
}

static long reductions_with(int sensitivities, N_Vector y) {
  N_Vector* s = N_VCloneVectorArray(sensitivities, y);
  N_VConstVectorArray(sensitivities, 0, s);
  void* cv = decay_solver(y);
  MUST(CVodeSensInit(cv, sensitivities, CV_SIMULTANEOUS, by_rate, s));
  MUST(CVodeSetSensErrCon(cv, SUNTRUE));
  reductions = 0;
  MUST(CVode(cv, 5, y, &t, CV_NORMAL));
  const long made = reductions;
  MUST(CVodeGetSens(cv, &t, s));
  N_VAddConst(s[sensitivities - 1], t * exp(-t), y);
  CHECK_CLOSE(N_VMaxNorm(y), 0, 1e-5);
  CVodeFree(&cv), N_VDestroyVectorArray(s, sensitivities);
  return made;
}

static void sensitivities_share_their_reductions(void) {
  N_Vector part = opaque_vector(SHARE, 0, ctx);
  N_Vector kinds[] = {shared_out(SHARE), N_VMake_MPIManyVector(MPI_COMM_WORLD, 1, &part, ctx)};
  for (int k = 0; k < COUNT(kinds); k++) {
    CHECK(reductions_with(20, kinds[k]) < 1.2 * reductions_with(2, kinds[k]));
    N_VDestroy(kinds[k]);
  }
  N_VDestroy(part);
}

// A clone of this kind of vector duplicates its communicator, which takes every rank.
static void one_rank_alone_may_look_up_the_forward_run(void) {
  N_Vector part = filled(SHARE, 0), y = N_VMake_MPIManyVector(MPI_COMM_WORLD, 1, &part, ctx);
  void* cv = decay_solver(y);
  int checkpoints;
  MUST(CVodeAdjInit(cv, 1000, CV_HERMITE));
  MUST(CVodeF(cv, 1, y, &t, CV_NORMAL, &checkpoints));
  if (rank == 0) MUST(CVodeGetAdjY(cv, 0.5, y));
  CHECK_CLOSE(AT(part, 0), exp(rank == 0 ? -0.5 : -1), 1e-5);
  CVodeFree(&cv);

  N_Vector yp = N_VClone(y);
  SUNLinearSolver solver = SUNLinSolNewEmpty(ctx);
  void* ida = decay_dae(y, yp, solver);
  MUST(IDAAdjInit(ida, 1000, IDA_HERMITE));
  MUST(IDASolveF(ida, 1, &t, y, yp, IDA_NORMAL, &checkpoints));
  if (rank == 0) MUST(IDAGetAdjY(ida, 0.5, y, yp));
  CHECK_CLOSE(AT(part, 0), exp(rank == 0 ? -0.5 : -1), 1e-5);
  IDAFree(&ida), SUNLinSolFreeEmpty(solver), N_VDestroy(yp), N_VDestroy(y), N_VDestroy(part);
}

static long dae_reductions_with(int sensitivities) {
  N_Vector y = shared_out(SHARE);
  const Cost cost = decay_dae_cost(y, NULL, sensitivities, IDA_SIMULTANEOUS, &reductions);
  N_VDestroy(y);
  return cost.reductions;
}

// A linear problem's updates are measured only for the log.
static void one_rank_alone_may_log(int is_level_shared) {
  SUNContext logged;
  if (rank == 0 || is_level_shared) setenv("SUNLOGGER_LEVEL", "3", 1);
  setenv("SUNLOGGER_INFO_FILENAME", "/dev/null", 1);
  MUST(SUNContext_Create(MPI_COMM_WORLD, &logged));
  unsetenv("SUNLOGGER_LEVEL");
  N_Vector y = shared_out(SHARE);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 0, logged);
  void* ark = ARKStepCreate(NULL, decay, 0, y, logged);
  MUST(ARKodeSetLinearSolver(ark, gmres, NULL));
  MUST(ARKodeSStolerances(ark, 1e-7, 1e-9));
  MUST(ARKodeSetLinear(ark, 0));
  CHECK_EQUAL(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_SUCCESS);
  CHECK_CLOSE(AT(y, 0), exp(-1), 1e-4);
  ARKodeFree(&ark), SUNLinSolFree(gmres), N_VDestroy(y), SUNContext_Free(&logged);
}

static int refusing_once(sunindextype length, double t, N_Vector y, N_Vector g, void* calls) {
  return ++*(int*)calls == 1 && rank == 1 ? 1 : decay(t, y, g, NULL);
}

static void a_block_that_one_rank_refuses_is_tried_again(void) {
  N_Vector y = shared_out(SHARE);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(y, SUN_PREC_LEFT, 0, ctx);
  void* cv = decay_solver(y);
  int calls = 0;
  MUST(CVodeSetUserData(cv, &calls));
  MUST(CVodeSetLinearSolver(cv, gmres, NULL));
  MUST(CVBBDPrecInit(cv, SHARE, 1, 1, 1, 1, 0, refusing_once, NULL));
  CHECK_EQUAL(CVode(cv, 1, y, &t, CV_NORMAL), CV_SUCCESS);
  CHECK_CLOSE(AT(y, 0), exp(-1), 1e-4);
  CVodeFree(&cv), SUNLinSolFree(gmres), N_VDestroy(y);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  start();
  parts_may_differ_in_kind();
  a_plain_many_vector_takes_its_parts_global_sums();
  other_shares_are_refused_by_all();
  a_nan_in_one_ranks_own_data_fails_all();
  one_rank_alone_may_look_up_the_forward_run();
  sensitivities_share_their_reductions();
  CHECK(dae_reductions_with(20) < 1.2 * dae_reductions_with(2));
  one_rank_alone_may_log(0), one_rank_alone_may_log(1);
  a_block_that_one_rank_refuses_is_tried_again();
  int status = finish();
  MPI_Finalize();
  return status;
}
