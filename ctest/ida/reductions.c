// On a user's vector with fused norms, more sensitivities cost no more global reductions.

#include "decay_dae.h"
#include "opaque_vector.h"

static SUNErrCode masked_norms(int count, N_Vector* x, N_Vector* w, N_Vector mask, double* norms) {
  for (int i = 0; i < count; i++)
    norms[i] = mask ? opaque_wrms_norm_mask(x[i], w[i], mask) : opaque_wrms_norm(x[i], w[i]);
  opaque_reductions -= count - 1;
  return 0;
}

static SUNErrCode norms(int count, N_Vector* x, N_Vector* w, double* results) {
  return masked_norms(count, x, w, NULL, results);
}

static Cost cost_of(int count, int method, int is_masked, int is_fused) {
  N_Vector y = opaque_vector(3, 1, ctx), id = opaque_vector(3, 1, ctx);
  if (is_fused) y->ops->nvwrmsnormvectorarray = norms, y->ops->nvwrmsnormmaskvectorarray = masked_norms;
  OPAQUE_AT(id, 1) = 0;
  const Cost cost = decay_dae_cost(y, is_masked ? id : NULL, count, method, &opaque_reductions);
  N_VDestroy(y), N_VDestroy(id);
  return cost;
}

int main(void) {
  start();
  for (int method = IDA_SIMULTANEOUS; method <= IDA_STAGGERED; method++)
    for (int is_masked = 0; is_masked < 2; is_masked++) {
      const Cost few = cost_of(2, method, is_masked, 1), many = cost_of(20, method, is_masked, 1);
      CHECK_THAT(many.reductions < 1.2 * few.reductions, "%ld against %ld", many.reductions,
                 few.reductions);
      CHECK_EQUAL(many.steps, cost_of(20, method, is_masked, 0).steps);
    }
  CHECK_EQUAL(opaque_alive, 0);
  return finish();
}
