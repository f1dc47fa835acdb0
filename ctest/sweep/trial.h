// Runs each trial in a process of its own, so that a crash or a hang is one finding among others.
//
// With SWEEP_ONE_IN=N only a seeded Nth of the trials run. With SWEEP_ONLY=WORDS only those whose
// description holds the words run, and in this process, for a debugger.

#ifndef GNOMON_TEST_TRIAL_H
#define GNOMON_TEST_TRIAL_H

#include <errno.h>
#include <signal.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

// Of processor time, which a busy machine does not use up.
enum { SECONDS_FOR_A_TRIAL = 10 };

static char trial_description[256];

// Ends a trial that has gone wrong.
__attribute__((format(printf, 1, 2), noreturn)) static inline void wrong(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  printf("WRONG: %s: ", trial_description);
  vprintf(format, arguments);
  putchar('\n');
  fflush(stdout);
  _exit(1);
}

// True in the process that is to make the trial, which must end with `end_trial`.
__attribute__((format(printf, 1, 2))) static inline int begin_trial(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(trial_description, sizeof trial_description, format, arguments);
  va_end(arguments);
  const char *only = getenv("SWEEP_ONLY"), *one_in = getenv("SWEEP_ONE_IN");
  if (only) return strstr(trial_description, only) != NULL;
  if (one_in && uniform(0, atof(one_in)) >= 1) return 0;

  fflush(stdout);
  const pid_t child = fork();
  if (child == 0) {
    const struct itimerval limit = {{0, 0}, {SECONDS_FOR_A_TRIAL, 0}};
    setitimer(ITIMER_PROF, &limit, NULL);
    return 1;
  }
  int status = -1;
  waitpid(child, &status, 0);
  checks_made++;
  checks_failed += status != 0;
  if (WIFSIGNALED(status)) {
    const int cause = WTERMSIG(status);
    printf("WRONG: %s: %s\n", trial_description, cause == SIGPROF ? "it hangs" : strsignal(cause));
  } else if (WEXITSTATUS(status) > 1) {
    printf("WRONG: %s: exit status %d\n", trial_description, WEXITSTATUS(status));
  }
  return 0;
}

static inline int pick(int count) { return (int)uniform(0, count); }

static inline void end_trial(void) { _exit(0); }

#endif
