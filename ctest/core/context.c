// Error handlers, the last error, the logger, the profiler and the small helpers.

#define _POSIX_C_SOURCE 200809L
#define SUNDIALS_ENABLE_ERROR_CHECKS
#include <pthread.h>
#include <sundials/priv/sundials_errors_impl.h>
#include <sundials/sundials_futils.h>
#include <sunmemory/sunmemory_system.h>
#include <unistd.h>

#include "check.h"

static char order[8];

static void note(int line, const char* function, const char* file, const char* message,
                 SUNErrCode code, void* letter, SUNContext context) {
  strcat(order, letter);
}

static void handlers_run_newest_first(void) {
  SUNContext own;
  MUST(SUNContext_Create(SUN_COMM_NULL, &own));
  MUST(SUNContext_ClearErrHandlers(own));
  MUST(SUNContext_PushErrHandler(own, note, "a"));
  MUST(SUNContext_PushErrHandler(own, note, "b"));
  CHECK(N_VNew_Serial(-1, own) == NULL);
  MUST(SUNContext_PopErrHandler(own));
  CHECK(N_VNew_Serial(-1, own) == NULL);
  CHECK(strcmp(order, "baa") == 0);
  CHECK_EQUAL(SUNContext_PeekLastError(own), SUN_ERR_ARG_OUTOFRANGE);
  CHECK_EQUAL(SUNContext_GetLastError(own), SUN_ERR_ARG_OUTOFRANGE);
  CHECK_EQUAL(SUNContext_GetLastError(own), SUN_SUCCESS);
  MUST(SUNContext_Free(&own));
  CHECK(own == NULL);
  CHECK_EQUAL(SUNContext_PushErrHandler(NULL, note, "c"), SUN_ERR_SUNCTX_CORRUPT);
  CHECK(N_VNew_Serial(3, NULL) == NULL);
}

static _Thread_local const char* first_function;
static _Thread_local char expected[16];
static _Thread_local long misread;

static void read_notice(int line, const char* function, const char* file, const char* message,
                        SUNErrCode code, void* data, SUNContext context) {
  if (!first_function) first_function = function;
  misread += !strstr(message, expected) || strcmp(first_function, "N_VNew_Serial") != 0;
}

static void* fail_often(void* context) {
  for (int length = -1; length > -5000; length--) {
    snprintf(expected, sizeof expected, "%d,", length);
    N_VNew_Serial(length, context);
  }
  return first_function && misread == 0 ? context : NULL;
}

static void threads_that_share_a_context_see_their_own_messages(void) {
  SUNContext shared;
  MUST(SUNContext_Create(SUN_COMM_NULL, &shared));
  MUST(SUNContext_ClearErrHandlers(shared));
  MUST(SUNContext_PushErrHandler(shared, read_notice, NULL));
  pthread_t threads[3];
  for (int i = 0; i < 3; i++) MUST(pthread_create(threads + i, NULL, fail_often, shared));
  for (int i = 0; i < 3; i++) {
    void* outcome;
    MUST(pthread_join(threads[i], &outcome));
    CHECK(outcome == shared);
  }
  MUST(SUNContext_Free(&shared));
}

static SUNErrCode a_users_function(int count) {
  SUNFunctionBegin(ctx);
  SUNAssert(count > 0, SUN_ERR_ARG_OUTOFRANGE);
  return SUN_SUCCESS;
}

static void levels_share_a_file_and_text_stays_text(void) {
  char name[] = "gnomon-log-XXXXXX", text[256] = "";
  close(mkstemp(name));
  SUNLogger logger;
  // Without a communicator the rank does not matter.
  MUST(SUNLogger_Create(SUN_COMM_NULL, 1, &logger));
  MUST(SUNLogger_SetErrorFilename(logger, name));
  MUST(SUNLogger_SetWarningFilename(logger, name));
  MUST(SUNLogger_SetInfoFilename(logger, name));
  MUST(SUNLogger_QueueMsg(logger, SUN_LOGLEVEL_ERROR, "%s", "%n", "%d %.1f %s", 4, 2.5, "%d"));
  MUST(SUNLogger_QueueMsg(logger, SUN_LOGLEVEL_INFO, "above", "level 2", "unseen"));
  MUST(SUNLogger_QueueMsg(logger, SUN_LOGLEVEL_WARNING, "a", "b", "c"));
  CHECK_EQUAL(SUNLogger_QueueMsg(logger, (SUNLogLevel)9, "a", "b", "c"), SUN_ERR_ARG_OUTOFRANGE);
  CHECK_EQUAL(SUNLogger_SetErrorFilename(logger, "no/such/folder/log"), SUN_ERR_FILE_OPEN);
  MUST(SUNLogger_Destroy(&logger));
  FILE* file;
  MUST(SUNDIALSFileOpen(name, "r", &file));
  CHECK(fread(text, 1, sizeof text - 1, file) > 0);
  CHECK(strcmp(text, "[ERROR][rank 0][%s][%n] 4 2.5 %d\n[WARNING][rank 0][a][b] c\n") == 0);
  MUST(SUNDIALSFileClose(&file));
  remove(name);
}

static void nested_timers_are_ordered(void) {
  SUNProfiler profiler;
  double outer, inner;
  MUST(SUNProfiler_Create(SUN_COMM_NULL, "test", &profiler));
  MUST(SUNProfiler_Begin(profiler, "outer"));
  MUST(SUNProfiler_Begin(profiler, "inner"));
  MUST(SUNProfiler_End(profiler, "inner"));
  MUST(SUNProfiler_End(profiler, "outer"));
  MUST(SUNProfiler_GetElapsedTime(profiler, "outer", &outer));
  MUST(SUNProfiler_GetElapsedTime(profiler, "inner", &inner));
  CHECK(outer >= inner && inner >= 0);
  CHECK_EQUAL(SUNProfiler_End(profiler, "other"), SUN_ERR_PROFILER_MAPKEYNOTFOUND);
  MUST(SUNProfiler_Reset(profiler));
  MUST(SUNProfiler_GetElapsedTime(profiler, "outer", &outer));
  CHECK(outer == 0);
  MUST(SUNProfiler_Free(&profiler));
}

static void the_system_helper_copies_and_counts(void) {
  SUNMemoryHelper helper = SUNMemoryHelper_Sys(ctx);
  char word[] = "gnomon";
  SUNMemory block, lent = SUNMemoryHelper_Wrap(helper, word, SUNMEMTYPE_HOST);
  MUST(SUNMemoryHelper_Alloc(helper, &block, sizeof word, SUNMEMTYPE_HOST, NULL));
  MUST(SUNMemoryHelper_CopyAsync(helper, block, lent, sizeof word, NULL));
  CHECK(strcmp(block->ptr, word) == 0);
  CHECK_FAILS(SUNMemoryHelper_Copy(helper, block, lent, 99, NULL), SUN_ERR_ARG_OUTOFRANGE, "bytes");
  MUST(SUNMemoryHelper_Dealloc(helper, block, NULL));
  MUST(SUNMemoryHelper_Dealloc(helper, lent, NULL));
  CHECK_FAILS(SUNMemoryHelper_Alloc(helper, &block, 8, SUNMEMTYPE_DEVICE, NULL),
              SUN_ERR_ARG_INCOMPATIBLE, "host");
  unsigned long made, freed;
  size_t now, most;
  MUST(SUNMemoryHelper_GetAllocStats(helper, SUNMEMTYPE_HOST, &made, &freed, &now, &most));
  CHECK(made == 1 && freed == 1 && now == 0 && most == sizeof word);
  MUST(SUNMemoryHelper_Destroy(helper));
}

static void no_vectors_are_an_array_too(void) {
  N_Vector x = filled(3, 1), *none = N_VCloneVectorArray(0, x);
  double unset = 5;
  CHECK(none != NULL);
  CHECK_EQUAL(N_VConstVectorArray(0, 1, none), 0);
  CHECK_EQUAL(N_VScaleAddMulti(0, &unset, x, none, none), 0);
  CHECK(N_VDotProdMulti(0, x, none, &unset) == 0 && unset == 5);
  CHECK_FAILS(N_VLinearCombination(0, &unset, none, x), SUN_ERR_ARG_OUTOFRANGE, "at least one");
  N_VDestroyVectorArray(none, 0), N_VDestroy(x);
}

static void small_helpers(void) {
  char version[6];
  MUST(SUNDIALSGetVersion(version, sizeof version));
  CHECK(strcmp(version, SUNDIALS_VERSION) == 0);
  CHECK_EQUAL(SUNDIALSGetVersion(version, 5), SUN_ERR_ARG_OUTOFRANGE);
  CHECK(SUNRpowerI(2, -3) == 0.125 && SUNIpowerI(3, 4) == 81 && SUNStrToReal("1.5x") == 1.5);
  CHECK(!SUNRCompare(0.1 + 0.2, 0.3) && SUNRCompare(1, 1 + 1e-12) && SUNRCompare(NAN, NAN));
}

int main(void) {
  start();
  handlers_run_newest_first();
  threads_that_share_a_context_see_their_own_messages();
  CHECK_EQUAL(a_users_function(1), SUN_SUCCESS);
  CHECK_FAILS(a_users_function(0), SUN_ERR_ARG_OUTOFRANGE, "count > 0");
  levels_share_a_file_and_text_stays_text();
  nested_timers_are_ordered();
  the_system_helper_copies_and_counts();
  no_vectors_are_an_array_too();
  small_helpers();
  return finish();
}
