// Each allocation of a solve fails in turn.

// Long enough that no array of reals fits a block of the library's reserve.
#define LENGTH 132

#include "heap.h"
#include "solve.h"

static void starve(const Kind* kind, long request) {
  Solver s;
  const long before = live_blocks;
  refused_request = requests + request;
  if (open_context(&s) >= 0) judge(&s, solve(&s, kind), kind->bound);
  release(&s);
  if (live_blocks != before) wrong("%ld blocks leak", live_blocks - before);
}

int main(void) {
  for (const Kind* kind = KINDS; kind < KINDS + COUNT(KINDS); kind++) {
    Solver plain;
    const long before = requests;
    solve_plainly(&plain, kind);
    release(&plain);
    for (long request = 1, count = requests - before; request <= count; request++) {
      if (!begin_trial("%s, allocation %ld fails", kind->name, request)) continue;
      starve(kind, request);
      end_trial();
    }
  }
  return finish();
}
