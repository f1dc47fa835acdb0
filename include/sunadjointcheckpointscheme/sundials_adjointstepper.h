// SUNDIALS also installs this header here.
#include <sundials/sundials_adjointstepper.h>
