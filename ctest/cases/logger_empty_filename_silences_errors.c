/* A user who reports failures in their own way gives the error stream an empty file name.
   A failing call then still returns its flag, and writes nothing to stderr. */
#include "case.h"
#include <cvode/cvode.h>

int main(void)
{
  start();
  SUNLogger logger;
  FILE* caught = tmpfile();
  if (!caught || dup2(fileno(caught), 2) < 0) return verdict(0, "cannot capture stderr");
  MUST(SUNContext_GetLogger(ctx, &logger));
  MUST(SUNLogger_SetErrorFilename(logger, ""));
  void* cv = CVodeCreate(CV_BDF, ctx);
  int rc   = CVodeSetMaxStep(cv, -1);
  fflush(stderr);
  long bytes = (long)lseek(2, 0, SEEK_END);
  CVodeFree(&cv);
  return verdict(rc == CV_ILL_INPUT && bytes == 0, "flag %d, %ld bytes on stderr", rc, bytes);
}
