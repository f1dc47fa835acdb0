/* IDA and KLU on heat flow in mixed form, u' = -div q and q = -grad u, on a 100 by 100 grid.
 *
 * The fluxes between the cells are algebraic, which makes 29,800 unknowns. No heat leaves the
 * square, so each cosine mode decays at a known rate. */
#include <ida/ida.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include "workload.h"

enum { SIDE = 100, CELLS = SIDE * SIDE, FACES = 2 * SIDE * (SIDE - 1), MODES = 12 };

/* The two cells that each face lies between. */
static int from[FACES], to[FACES];

static int residual(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  const double *u = N_VGetArrayPointer(y), *q = u + CELLS, *rate = N_VGetArrayPointer(yp);
  double* f = N_VGetArrayPointer(r);
  for (int cell = 0; cell < CELLS; cell++) f[cell] = rate[cell];
  for (int face = 0; face < FACES; face++) {
    f[from[face]] += SIDE * q[face];
    f[to[face]] -= SIDE * q[face];
    f[CELLS + face] = q[face] + SIDE * (u[to[face]] - u[from[face]]);
  }
  return 0;
}

/* Faces are numbered along the rows of the grid, and then along its columns. */
static int face_after(int direction, int line, int place) {
  return (direction * SIDE + line) * (SIDE - 1) + place;
}

static int jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix J,
                    void* data, N_Vector a, N_Vector b, N_Vector c) {
  sunindextype *starts = SM_INDEXPTRS_S(J), *rows = SM_INDEXVALS_S(J), count = 0;
  double* values = SM_DATA_S(J);
#define ENTRY(row, value) (rows[count] = (row), values[count++] = (value))
  for (int cell = 0; cell < CELLS; cell++) {
    starts[cell] = count;
    ENTRY(cell, cj);
    for (int direction = 0; direction < 2; direction++) {
      const int line = direction ? cell % SIDE : cell / SIDE;
      const int place = direction ? cell / SIDE : cell % SIDE;
      if (place > 0) ENTRY(CELLS + face_after(direction, line, place - 1), SIDE);
      if (place < SIDE - 1) ENTRY(CELLS + face_after(direction, line, place), -SIDE);
    }
  }
  for (int face = 0; face < FACES; face++) {
    starts[CELLS + face] = count;
    ENTRY(from[face], SIDE), ENTRY(to[face], -SIDE), ENTRY(CELLS + face, 1.0);
  }
  starts[CELLS + FACES] = count;
  return 0;
}

static double temperature(int cell, double t) {
  double sum = 0.0;
  for (int k = 1; k <= MODES; k++) {
    const double wave = k * PI / SIDE, decay = 2.0 * pow(2.0 * SIDE * sin(wave / 2.0), 2);
    sum += exp(-decay * t) * cos(wave * (cell / SIDE + 0.5)) * cos(wave * (cell % SIDE + 0.5));
  }
  return sum;
}

int main(int argc, char** argv) {
  begin(argc, argv);
  for (int line = 0; line < SIDE; line++) {
    for (int place = 0; place < SIDE - 1; place++) {
      const int across = face_after(0, line, place), down = face_after(1, line, place);
      from[across] = line * SIDE + place, to[across] = from[across] + 1;
      from[down] = place * SIDE + line, to[down] = from[down] + SIDE;
    }
  }
  N_Vector y = N_VNew_Serial(CELLS + FACES, ctx), yp = N_VClone(y), id = N_VClone(y);
  N_VConst(0.0, y), N_VConst(0.0, yp), N_VConst(0.0, id);
  for (int cell = 0; cell < CELLS; cell++) {
    NV_Ith_S(y, cell) = temperature(cell, 0.0);
    NV_Ith_S(id, cell) = 1.0;
  }
  SUNMatrix matrix = SUNSparseMatrix(CELLS + FACES, CELLS + FACES, CELLS + 5 * FACES, CSC_MAT, ctx);
  SUNLinearSolver solver = SUNLinSol_KLU(y, matrix, ctx);
  TRY(SUNLinSol_KLUSetOrdering(solver, 0)); /* AMD, as the pattern is symmetric */
  void* ida = IDACreate(ctx);
  TRY(IDAInit(ida, residual, 0.0, y, yp));
  TRY(IDASStolerances(ida, 1e-7 * looseness, 1e-7 * looseness));
  TRY(IDASetMaxNumSteps(ida, -1));
  TRY(IDASetId(ida, id));
  TRY(IDASetLinearSolver(ida, solver, matrix));
  TRY(IDASetJacFn(ida, jacobian));
  TRY(IDACalcIC(ida, IDA_YA_YDP_INIT, 1e-3));
  double t;
  long steps;
  TRY(IDASolve(ida, 0.1, &t, y, yp, IDA_NORMAL));
  TRY(IDAGetNumSteps(ida, &steps));
  return finish(steps, NV_Ith_S(y, 0), temperature(0, t), 1e-5);
}
