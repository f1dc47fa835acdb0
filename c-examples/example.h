// What the examples share: a check of return codes, and a clock.

#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

// Ends the program if a call fails. The library has already said why.
#define TRY(call) require((call) >= 0, #call " failed")

static inline void require(int condition, const char* complaint) {
  if (condition) return;
  fprintf(stderr, "%s\n", complaint);
  exit(1);
}

// Processor time.
static inline double seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

#endif
