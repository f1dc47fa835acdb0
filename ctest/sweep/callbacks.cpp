// Each call of a callback in turn fails, recoverably and not, gives NaN or infinity, or throws.

#include <initializer_list>

#include "heap.h"
#include "solve.h"

static void misbehave(const Kind* kind, long call, Mischief mischief) {
  Solver s;
  const long before = live_blocks;
  MUST(open_context(&s));
  s.callbacks.bad_call = call;
  s.callbacks.mischief = mischief;
  try {
    const int flag = solve(&s, kind);
    if (mischief == EXCEPTION) wrong("the exception was lost");
    if (mischief == HARD_FAILURE && flag >= 0) wrong("the failure was ignored");
    judge(&s, flag, kind->bound);
  } catch (Mischief) {
  }
  release(&s);
  if (live_blocks != before) wrong("%ld blocks leak", live_blocks - before);
}

int main() {
  const char* const names[] = {"fails softly", "fails", "gives NaN", "gives infinity", "throws"};
  for (const Kind& kind : KINDS) {
    Solver plain;
    solve_plainly(&plain, &kind);
    release(&plain);
    for (long call = 1; call <= plain.callbacks.calls; call++) {
      for (Mischief mischief : {SOFT_FAILURE, HARD_FAILURE, NOT_A_NUMBER, INFINITE, EXCEPTION}) {
        if (!begin_trial("%s, call %ld %s", kind.name, call, names[mischief])) continue;
        misbehave(&kind, call, mischief);
        end_trial();
      }
    }
  }
  return finish();
}
