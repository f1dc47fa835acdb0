// A program can tell which library it has, when it is compiled and when it runs.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <gnomon/gnomon_version.h>

#include "check.h"

int main(void) {
  start();
  CHECK(strcmp(GnomonVersion(), GNOMON_VERSION) == 0);
  CHECK(dlsym(RTLD_DEFAULT, "GnomonVersion") != NULL);
  return finish();
}
