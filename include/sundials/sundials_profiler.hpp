// Timing a C++ scope.

#ifndef GNOMON_SUNDIALS_SUNDIALS_PROFILER_HPP
#define GNOMON_SUNDIALS_SUNDIALS_PROFILER_HPP

#include <cstring>
#include <sundials/sundials_config.h>
#include <sundials/sundials_profiler.h>

namespace sundials {

// Runs the timer `name` until the end of the scope. The name must last that long.
class ProfilerMarkScope {
 public:
  ProfilerMarkScope(SUNProfiler profiler, const char* name) : profiler_(profiler), name_(name) {
    SUNProfiler_Begin(profiler_, name_);
  }
  ~ProfilerMarkScope() { SUNProfiler_End(profiler_, name_); }

 private:
  SUNProfiler profiler_;
  const char* name_;
};

}  // namespace sundials

// Times the rest of the enclosing function, in a build with profiling.
#ifdef SUNDIALS_BUILD_WITH_PROFILING
#define SUNDIALS_CXX_MARK_FUNCTION(profiler) \
  sundials::ProfilerMarkScope sundials_function_timer_(profiler, __func__)
#else
#define SUNDIALS_CXX_MARK_FUNCTION(profiler)
#endif

#endif
