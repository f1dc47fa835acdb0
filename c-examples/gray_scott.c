// Grows a Gray-Scott pattern with a Runge-Kutta-Chebyshev method, and draws it.
//
// Diffusion makes the problem stiff, with eigenvalues on the negative real axis. RKC is explicit,
// and takes as many stages as it needs to be stable there: s of them allow a step of order s^2.

#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_lsrkstep.h>
#include <string.h>

#include "example.h"
#include "gray_scott.h"
#include "picture.h"

static const char USAGE[] =
    "usage: gray_scott [OPTION VALUE]...\n"
    "  --grid    points along a side, 4 to 16384    256\n"
    "  --end     time at which to stop              3500\n"
    "  --method  rkc, rkl, ssp or erk               rkc\n"
    "  --rtol    relative tolerance                 1e-4\n"
    "  --atol    absolute tolerance                 1e-7\n"
    "  --output  the picture of v                   gray_scott.png";

typedef struct {
  int grid;
  double end, rtol, atol;
  const char *method, *output;
} Options;

static void refuse(const char* option, const char* complaint) {
  fprintf(stderr, "%s %s\n%s\n", option, complaint, USAGE);
  exit(2);
}

static double positive(const char* option, const char* text) {
  char* rest;
  const double value = strtod(text, &rest);
  if (*rest || !(value > 0) || isinf(value)) refuse(option, "takes a positive number");
  return value;
}

static Options read_options(char** words) {
  Options options = {256, 3500, 1e-4, 1e-7, "rkc", "gray_scott.png"};
  for (; words[0]; words += 2) {
    const char *option = words[0], *value = words[1];
    if (!strcmp(option, "--help")) puts(USAGE), exit(0);
    if (!value) refuse(option, "lacks a value");
    if (!strcmp(option, "--grid")) {
      const double grid = positive(option, value);
      if (grid < 4 || grid > 16384 || grid != floor(grid)) refuse(option, "is out of range");
      options.grid = (int)grid;
    } else if (!strcmp(option, "--end")) options.end = positive(option, value);
    else if (!strcmp(option, "--rtol")) options.rtol = positive(option, value);
    else if (!strcmp(option, "--atol")) options.atol = positive(option, value);
    else if (!strcmp(option, "--method")) options.method = value;
    else if (!strcmp(option, "--output")) options.output = value;
    else refuse(option, "is not an option");
  }
  return options;
}

static void* integrator(const char* method, N_Vector y, SUNContext context) {
  if (!strcmp(method, "erk")) return ERKStepCreate(gray_scott, 0, y, context);
  if (!strcmp(method, "ssp")) return LSRKStepCreateSSP(gray_scott, 0, y, context);
  const int legendre = !strcmp(method, "rkl");
  if (!legendre && strcmp(method, "rkc")) refuse(method, "is not a method");
  void* ark = LSRKStepCreateSTS(gray_scott, 0, y, context);
  TRY(LSRKStepSetSTSMethod(ark, legendre ? ARKODE_LSRK_RKL_2 : ARKODE_LSRK_RKC_2));
  TRY(LSRKStepSetDomEigFn(ark, gray_scott_eigenvalue));
  return ark;
}

static double mean_of_v(N_Vector y) {
  double sum = 0;
  for (sunindextype i = 1; i < NV_LENGTH_S(y); i += 2) sum += NV_Ith_S(y, i);
  return 2 * sum / (double)NV_LENGTH_S(y);
}

int main(int argc, char** argv) {
  Options options = read_options(argv + 1);
  SUNContext context;
  TRY(SUNContext_Create(SUN_COMM_NULL, &context));
  N_Vector y = gray_scott_start(options.grid, context);
  require(y != NULL, "the grid does not fit in memory");

  void* ark = integrator(options.method, y, context);
  TRY(ARKodeSetUserData(ark, &options.grid));
  TRY(ARKodeSStolerances(ark, options.rtol, options.atol));
  TRY(ARKodeSetMaxNumSteps(ark, -1));
  FILE* picture = fopen(options.output, "wb");
  if (!picture) return perror(options.output), 1;

  printf("Gray-Scott on %d x %d points by %s\n\n", options.grid, options.grid, options.method);
  printf("%10s %8s %10s %8s\n", "t", "steps", "mean v", "seconds");
  for (int tenth = 1; tenth <= 10; tenth++) {
    double t;
    long steps;
    TRY(ARKodeEvolve(ark, options.end * tenth / 10, y, &t, ARK_NORMAL));
    TRY(ARKodeGetNumSteps(ark, &steps));
    printf("%10g %8ld %10.6f %8.2f\n", t, steps, mean_of_v(y), seconds());
    fflush(stdout);
  }
  putchar('\n');
  TRY(ARKodePrintAllStats(ark, stdout, SUN_OUTPUTFORMAT_TABLE));
  if (write_picture(picture, N_VGetArrayPointer(y) + 1, 2, options.grid))
    return perror(options.output), 1;
  printf("\nThe pattern is in %s\n", options.output);

  // What `--method erk --rtol 1e-9 --atol 1e-12` gives.
  if (argc == 1) require(fabs(mean_of_v(y) / 0.123304 - 1) < 0.01, "the mean of v is wrong");
  ARKodeFree(&ark);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return 0;
}
