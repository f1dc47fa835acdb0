// What programs count on getting with a package's header.

#define SUNDIALS_DEPRECATED_MSG(advice)
#include <cvode/cvode.h>

#if !defined(assert) || !defined(va_start) || !defined(_SUNDIALS_TYPES_H) || !defined(_NVECTOR_H)
#error "a standard header or a guard is missing"
#endif

// It is deprecated, which the macro above hides.
int main(void) { return CVodeGetWorkSpace(NULL, NULL, NULL) != CV_MEM_NULL; }
