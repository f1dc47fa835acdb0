/* Attributes of declarations. */

#ifndef GNOMON_SUNDIALS_SUNDIALS_EXPORT_H
#define GNOMON_SUNDIALS_SUNDIALS_EXPORT_H

#ifndef SUNDIALS_EXPORT
#define SUNDIALS_EXPORT __attribute__((visibility("default")))
#endif
#define SUNDIALS_NO_EXPORT __attribute__((visibility("hidden")))

#ifndef SUNDIALS_DEPRECATED
#define SUNDIALS_DEPRECATED __attribute__((deprecated))
#endif
#ifndef SUNDIALS_DEPRECATED_MSG
#define SUNDIALS_DEPRECATED_MSG(advice) __attribute__((deprecated(advice)))
#endif
#ifndef SUNDIALS_DEPRECATED_EXPORT
#define SUNDIALS_DEPRECATED_EXPORT SUNDIALS_EXPORT SUNDIALS_DEPRECATED
#endif
#ifndef SUNDIALS_DEPRECATED_EXPORT_MSG
#define SUNDIALS_DEPRECATED_EXPORT_MSG(advice) SUNDIALS_EXPORT SUNDIALS_DEPRECATED_MSG(advice)
#endif

#ifdef __cplusplus
#define SUNDIALS_NOEXCEPT noexcept
#else
#define SUNDIALS_NOEXCEPT
#endif

#endif
