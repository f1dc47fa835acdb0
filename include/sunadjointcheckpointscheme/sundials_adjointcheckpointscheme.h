// SUNDIALS also installs this header here.
#include <sundials/sundials_adjointcheckpointscheme.h>
