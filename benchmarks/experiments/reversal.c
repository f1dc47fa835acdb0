// What a discrete adjoint costs as a run grows, under each checkpoint scheme.

#include <gnomon/gnomon_checkpoints.h>
#include <time.h>

#include "../lotka_volterra.h"

static SUNAdjointCheckpointScheme scheme(int kind, long steps) {
  SUNAdjointCheckpointScheme made;
  if (kind == 0) return every_other(steps);
  if (kind == 3)
    TRY(GnomonCheckpointScheme_Create_File(".", 2, ctx, &made));
  else
    TRY(GnomonCheckpointScheme_Create_Binomial(30, kind == 1 ? steps : 0, ctx, &made));
  return made;
}

int main(int argc, char** argv) {
  begin(argc, argv);
  const char* names[] = {"fixed", "binomial", "online", "file"};
  printf("%9s %8s %9s %9s %9s\n", "scheme", "steps", "seconds", "sweeps", "error");
  for (int kind = 0; kind < 4; kind++) {
    for (long steps = 10000; steps <= 1000000; steps *= 10) {
      long repeated;
      const clock_t began = clock();
      const double error =
          fabs(gradient_by_rates(steps, scheme(kind, steps), &repeated) - 0.70311479342);
      const double seconds = (double)(clock() - began) / CLOCKS_PER_SEC;
      // The first sweep counts.
      const double sweeps = 1 + (double)repeated / steps;
      printf("%9s %8ld %9.4f %9.2f %9.1e\n", names[kind], steps, seconds, sweeps, error);
      if (!(error < 1e-8)) return 1;
    }
  }
  return 0;
}
