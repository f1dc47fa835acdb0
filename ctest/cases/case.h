// Each case here is a short program that meets a fault known from SUNDIALS, and ends in one verdict.

#ifndef GNOMON_TEST_CASE_H
#define GNOMON_TEST_CASE_H

#include <unistd.h>

#include "check.h"

// The exit status. A printf format describes the outcome, right or wrong.
#define verdict(right, ...) (CHECK_THAT(right, __VA_ARGS__), checks_failed > 0)

#endif
