// Calls every export with good arguments, and then with each in turn bad: NULL, the memory of another
// package or stepper, NaN, infinite, negative or zero, or a vector of no length. A solver that has
// been through such a call then tries to finish its solve.

#define _GNU_SOURCE
#include <sys/mman.h>

#include "values.h"

typedef union {
  intptr_t word;
  double real;
} Value;

typedef struct {
  const char *type, *name;
} Parameter;

typedef struct {
  const char *name, *result;
  int (*call)(const Value*);
  Parameter parameters[16];
} Export;

#include "exports.inc"

typedef enum { GOOD, NULL_POINTER, EMPTY, NEGATIVE, ZERO, NO_NUMBER, INFINITE_NUMBER, STRANGER } Flaw;
static const char* const FLAWS[] = {"good", "NULL", "empty", "negative", "zero", "NaN", "infinite"};

// The solver for an export: that of the first pattern that its name matches.
static const struct {
  const char* pattern;
  int (*set_up)(Solver*);
} OWNERS[] = {
    {"^CV.*(B|BS|Adj.*)$|^CVodeF$", cvodes_adjoint}, {"^CV.*(Sens|Quad)", cvodes_forward},
    {"^CVBandPrec", cvode_band_preconditioner}, {"^CV.*(Prec|Times|Lin[^e])", cvode_krylov},
    {"^(CV|GnomonCV)", cvode_dense},
    {"^IDA.*(B|BS|Adj.*)$|^IDASolveF$", idas_adjoint}, {"^IDA.*(Sens|Quad)", idas_forward},
    {"^IDA.*(Prec|Times|Lin[^e])", ida_krylov}, {"^(IDA|GnomonIDA)", ida_dense},
    {"^KIN.*(AA|Damping|Depth)", kinsol_anderson}, {"^KIN.*(Prec|Times|Lin[^e])", kinsol_krylov},
    {"^(KIN|GnomonKIN)", kinsol_dense},
    {"^ERKStep", erk}, {"^LSRKStep.*SSP", ssp}, {"^LSRKStep", rkc}, {"^SPRKStep", sprk},
    {"^MRIStep", multirate}, {"^SplittingStep", splitting}, {"^ForcingStep", forcing},
    {"Mass", dirk_mass}, {"Prec|Times", imex}, {"", dirk}};

// One of each package and stepper.
static int (*const STRANGERS[])(Solver*) = {cvode_dense, ida_dense, kinsol_dense, erk, dirk,
                                            rkc, sprk, splitting, forcing, multirate};

static const Kind* kind_of(int (*set_up)(Solver*)) {
  const Kind* kind = KINDS;
  while (kind->set_up != set_up) kind++;
  return kind;
}

static const Kind* owner_of(const Export* export) {
  int row = 0;
  while (!matches(export->name, OWNERS[row].pattern)) row++;
  return kind_of(OWNERS[row].set_up);
}

static int takes_memory(const Export* export) {
  const char* first = export->parameters[0].type;
  return first && !strncmp(first, "void*", 5) &&
         matches(export->name, "^(CV|IDA|KIN|ARK|Gnomon|[A-Za-z]+Step[A-Z])");
}

static int is_real(const Parameter* p) { return !strcmp(p->type, "sunrealtype") || !strcmp(p->type, "double"); }

static int is_integer(const Parameter* p) {
  return matches(p->type, "^(int|long|size_t|sun(index|boolean|counter)type|SUN(ErrCode|LogLevel|"
                          "OutputFormat|MemoryType|FullRhsMode|DataIOMode)|ARK(AccumError|RelaxSolver)|"
                          "ARKODE_[A-Za-z]+|MRISTEP_METHOD_TYPE)$");
}

static Value good(const Parameter* p) {
  Value value = {0};
  if (is_real(p)) {
    value.real = 0.5;
  } else if (is_integer(p)) {
    const int is_length = matches(p->name, "^([MN]|Nlocal|n|(vec_|local_|global_)?length)$") && !strcmp(p->type, "sunindextype");
    value.word = is_length ? LENGTH : !matches(p->name, "^(which|is|vec_num|index|partition.*)$");
  } else if (!strcmp(p->type, "SUNComm")) {
    value.word = (intptr_t)SUN_COMM_NULL;
#if SUNDIALS_MPI_ENABLED
  } else if (!strcmp(p->type, "MPI_Comm")) {
    value.word = (intptr_t)MPI_COMM_SELF;
#endif
  } else if (!strncmp(p->type, "fn ", 3)) {
    value.word = matches(p->type, " (CV|ARK)RhsFn$") ? (intptr_t)decay : (intptr_t)refuse;
  } else if (!(value.word = (intptr_t)good_pointer(p->type))) {
    wrong("the sweep has no value of type %s", p->type);
  }
  return value;
}

static int may_have(const Parameter* p, Flaw flaw) {
  if (is_real(p)) return flaw >= NEGATIVE;
  if (is_integer(p)) return flaw == NEGATIVE || flaw == ZERO;
  if (flaw == EMPTY) return !strcmp(p->type, "N_Vector");
  return flaw == NULL_POINTER && strcmp(p->type, "SUNComm");
}

static Value spoiled(const Parameter* p, Flaw flaw) {
  Value value = {0};
  if (!strcmp(p->type, "MPI_Comm")) value.word = (intptr_t)SUN_COMM_NULL;
  if (flaw == EMPTY) value.word = (intptr_t)vector_of(0);
  if (flaw == NEGATIVE && is_real(p)) value.real = -1;
  if (flaw == NEGATIVE && !is_real(p)) value.word = -1;
  if (flaw >= NO_NUMBER) value.real = flaw == NO_NUMBER ? NAN : INFINITY;
  return value;
}

// What was reported where there was no context.
static void read_stderr(void) {
  char text[sizeof solver.message] = "";
  if (pread(STDERR_FILENO, text, sizeof text - 1, 0) > 0) keep_message(0, 0, 0, text, 0, &solver, 0);
}

static void try_call(const Export* export, const Kind* owner, int has_run, int position, Flaw flaw,
                     const Kind* stranger) {
  if (!getenv("SWEEP_ONLY")) dup2(memfd_create("stderr", 0), STDERR_FILENO);
  MUST(open_context(&solver));
  if (owner) MUST(!has_run ? set_up(&solver, owner) : solve(&solver, owner));

  Value values[COUNT(export->parameters)];
  for (int i = 0; export->parameters[i].type; i++) values[i] = good(&export->parameters[i]);
  Solver other, *target = &solver;
  if (stranger) {
    target = &other;
    MUST(open_context(&other));
    MUST(SUNContext_PushErrHandler(other.context, keep_message, &solver));
    MUST(set_up(&other, stranger));
  }
  const int frees = owner && !strcmp(export->parameters[0].type, "void**");
  if (owner) values[0].word = (intptr_t)(frees ? &target->memory : target->memory);
  if (flaw != GOOD && !stranger) values[position] = spoiled(&export->parameters[position], flaw);

  solver.message[0] = '\0';
  const int flag = export->call(values);
  read_stderr();
  if (strstr(solver.message, "internal fault")) wrong("%s", solver.message);
  if (!owner || frees || strcmp(export->result, "int")) return;
  const int lacks_memory = stranger ? stranger->package != owner->package : flaw && position == 0;
  if (lacks_memory && flag >= 0) wrong("flag %d", flag);
  if (flag < 0) judge(&solver, flag, 0);
  if (stranger) return;

  // The call may have asked for a coarse answer or another problem, but not for one that is no number.
  solver.message[0] = '\0';
  judge(&solver, advance(&solver, 2), 1e300);
}

static void sweep(const Export* export, const Kind* owner, int has_run) {
  const char* when = has_run ? " after a solve" : "";
  for (int position = 0; position == 0 || export->parameters[position].type; position++) {
    const Parameter* p = &export->parameters[position];
    for (Flaw flaw = position ? NULL_POINTER : GOOD; flaw < STRANGER; flaw++) {
      if (flaw != GOOD && !(p->type && may_have(p, flaw))) continue;
      if (!begin_trial("%s with %s %s%s.", export->name, flaw ? p->name : "all", FLAWS[flaw], when)) continue;
      try_call(export, owner, has_run, position, flaw, NULL);
      end_trial();
    }
    if (!p->type) break;
  }
  for (int k = 0; k < COUNT(STRANGERS) && owner && !has_run; k++) {
    const Kind* stranger = kind_of(STRANGERS[k]);
    if (!begin_trial("%s with the memory of %s.", export->name, stranger->name)) continue;
    try_call(export, owner, 0, 0, STRANGER, stranger);
    end_trial();
  }
}

static void sweep_all(int with_mpi) {
  for (const Export* export = EXPORTS; export < EXPORTS + COUNT(EXPORTS); export++) {
    export_name = export->name;
    if (matches(export_name, "_(Parallel|MPI)") != with_mpi) continue;
    // To end the program is their purpose.
    if (named("AbortErrHandler")) continue;
    const Kind* owner = takes_memory(export) ? owner_of(export) : NULL;
    sweep(export, owner, 0);
    if (owner) sweep(export, owner, 1);
  }
}

int main(void) {
  printf("%d exports\n", COUNT(EXPORTS));
  sweep_all(0);
#if SUNDIALS_MPI_ENABLED
  // A forked trial can reach no other rank, so its vectors live on MPI_COMM_SELF.
  MUST(-MPI_Init(NULL, NULL));
  sweep_all(1);
  MUST(-MPI_Finalize());
#endif
  return finish();
}
