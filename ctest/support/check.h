// What the C and C++ tests share. A test is one program:
//
//   int main(void) {
//     start();
//     CHECK_CLOSE(exp(1), 2.718, 1e-3);
//     return finish();
//   }
//
// A failed CHECK is printed and counted, and the test goes on. A failed MUST ends it.

#ifndef GNOMON_TEST_CHECK_H
#define GNOMON_TEST_CHECK_H

#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sundials/sundials_core.h>

#define CHECK(condition) check_(condition, __FILE__, __LINE__, "%s", #condition)
// With a printf format that says what went wrong.
#define CHECK_THAT(condition, ...) check_(condition, __FILE__, __LINE__, __VA_ARGS__)
// For integers: return codes and counters.
#define CHECK_EQUAL(value, wanted) check_equal_(value, wanted, #value, __FILE__, __LINE__)
// |value - wanted| <= tolerance, which a NaN never is.
#define CHECK_CLOSE(value, wanted, tolerance) \
  check_close_(value, wanted, tolerance, #value, __FILE__, __LINE__)
// The call returns `code`, and reports an error whose message holds `words`.
#define CHECK_FAILS(call, code, words) \
  (last_message[0] = '\0', CHECK_EQUAL(call, code), CHECK_MESSAGE(words))
// The latest error's message holds `words`.
#define CHECK_MESSAGE(words) \
  CHECK_THAT(strstr(last_message, words) != NULL, "no \"%s\" in \"%s\"", words, last_message)
// For a call that only prepares the test.
#define MUST(call) must_(call, #call, __FILE__, __LINE__)

#define AT(vector, i) (N_VGetArrayPointer(vector)[i])
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

static SUNContext ctx;
static char last_message[1024];
static int checks_made, checks_failed;
static uint64_t random_state = 1;

__attribute__((format(printf, 4, 5))) static inline int check_(int right, const char* file,
                                                               int line, const char* format, ...) {
  checks_made++;
  if (right) return 1;
  checks_failed++;
  va_list arguments;
  va_start(arguments, format);
  printf("%s:%d: WRONG: ", file, line);
  vprintf(format, arguments);
  putchar('\n');
  va_end(arguments);
  return 0;
}

static inline int check_equal_(long value, long wanted, const char* text, const char* file,
                               int line) {
  return check_(value == wanted, file, line, "%s is %ld, not %ld", text, value, wanted);
}

static inline int check_close_(double value, double wanted, double tolerance, const char* text,
                               const char* file, int line) {
  return check_(fabs(value - wanted) <= tolerance, file, line,
                "%s is %.16g, not within %.1e of %.16g", text, value, tolerance, wanted);
}

static inline int must_(int code, const char* call, const char* file, int line) {
  if (code >= 0) return code;
  printf("%s:%d: WRONG: %s returned %d: %s\n", file, line, call, code, last_message);
  exit(1);
}

static inline void remember_message(int line, const char* function, const char* file,
                                    const char* message, SUNErrCode code, void* data,
                                    SUNContext context) {
  (void)line, (void)function, (void)file, (void)data, (void)context;
  snprintf(last_message, sizeof last_message, "%s", message ? message : SUNGetErrMsg(code));
}

// Makes `ctx`. Its errors go to `last_message`, and then to the usual handler.
static inline void start(void) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  MUST(SUNContext_Create(SUN_COMM_NULL, &ctx));
  MUST(SUNContext_PushErrHandler(ctx, remember_message, NULL));
}

// Frees `ctx` and gives the exit status. A test that checked nothing has failed.
static inline int finish(void) {
  if (ctx) MUST(SUNContext_Free(&ctx));
  printf("%d of %d checks hold\n", checks_made - checks_failed, checks_made);
  return checks_failed > 0 || checks_made == 0;
}

// A new serial vector.
static inline N_Vector filled(sunindextype length, double value) {
  N_Vector vector = N_VNew_Serial(length, ctx);
  N_VConst(value, vector);
  return vector;
}

// The larger of two errors; unlike fmax it keeps a NaN.
static inline double worse(double a, double b) { return isnan(a) || a > b ? a : b; }

// The next number of a fixed sequence, evenly spread over [low, high).
static inline double uniform(double low, double high) {
  random_state = random_state * 6364136223846793005u + 1442695040888963407u;
  return low + (high - low) * ldexp((double)(random_state >> 11), -53);
}

#endif
