#include <sundials/sundials_logger.h>

#define SUNDIALS_LOGGING_ERROR 1
#define SUNDIALS_LOGGING_WARNING 2
#define SUNDIALS_LOGGING_INFO 3
#define SUNDIALS_LOGGING_DEBUG 4
#define SUNDIALS_LOGGING_EXTRA_DEBUG 5

#define GNOMON_LOG_(condition, logger, level, label, ...) \
  do { \
    if (condition) SUNLogger_QueueMsg(logger, level, __func__, label, __VA_ARGS__); \
  } while (0)

#if SUNDIALS_LOGGING_LEVEL >= SUNDIALS_LOGGING_INFO
#define SUNLogInfoIf(condition, logger, label, ...) \
  GNOMON_LOG_(condition, logger, SUN_LOGLEVEL_INFO, label, __VA_ARGS__)
#else
#define SUNLogInfoIf(condition, logger, label, ...)
#endif

#if SUNDIALS_LOGGING_LEVEL >= SUNDIALS_LOGGING_DEBUG
#define SUNLogDebugIf(condition, logger, label, ...) \
  GNOMON_LOG_(condition, logger, SUN_LOGLEVEL_DEBUG, label, __VA_ARGS__)
#else
#define SUNLogDebugIf(condition, logger, label, ...)
#endif

// Vectors are printed to stdout, after their line.
#if SUNDIALS_LOGGING_LEVEL >= SUNDIALS_LOGGING_EXTRA_DEBUG
#define SUNLogExtraDebugIf(condition, logger, label, ...) \
  SUNLogDebugIf(condition, logger, label, __VA_ARGS__)
#define SUNLogExtraDebugVecIf(condition, logger, label, vector, ...) \
  do { \
    if (condition) { \
      SUNLogDebug(logger, label, __VA_ARGS__); \
      N_VPrint(vector); \
    } \
  } while (0)
#define SUNLogExtraDebugVecArray(logger, label, count, vectors, format) \
  for (int gnomon_i_ = 0; gnomon_i_ < (count); gnomon_i_++) \
  SUNLogExtraDebugVec(logger, label, (vectors)[gnomon_i_], format, gnomon_i_)
#else
#define SUNLogExtraDebugIf(condition, logger, label, ...)
#define SUNLogExtraDebugVecIf(condition, logger, label, vector, ...)
#define SUNLogExtraDebugVecArray(logger, label, count, vectors, format)
#endif

#define SUNLogInfo(logger, label, ...) SUNLogInfoIf(1, logger, label, __VA_ARGS__)
#define SUNLogDebug(logger, label, ...) SUNLogDebugIf(1, logger, label, __VA_ARGS__)
#define SUNLogExtraDebug(logger, label, ...) SUNLogExtraDebugIf(1, logger, label, __VA_ARGS__)
#define SUNLogExtraDebugVec(logger, label, vector, ...) \
  SUNLogExtraDebugVecIf(1, logger, label, vector, __VA_ARGS__)
