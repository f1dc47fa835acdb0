#include <math.h>
#include <sundials/sundials_types.h>

// Arithmetic on sunrealtype. A program may define any of these first.
#ifndef SUNMIN
#define SUNMIN(a, b) ((a) < (b) ? (a) : (b))
#endif
#ifndef SUNMAX
#define SUNMAX(a, b) ((a) > (b) ? (a) : (b))
#endif
#ifndef SUNSQR
#define SUNSQR(a) ((a) * (a))
#endif
#ifndef SUNRsqrt
#define SUNRsqrt(a) ((a) <= 0.0 ? 0.0 : sqrt(a)) // zero for a negative argument
#endif
#ifndef SUNRabs
#define SUNRabs(a) fabs(a)
#endif
#ifndef SUNRexp
#define SUNRexp(a) exp(a)
#endif
#ifndef SUNRceil
#define SUNRceil(a) ceil(a)
#endif
#ifndef SUNRround
#define SUNRround(a) round(a)
#endif
#ifndef SUNRpowerR
#define SUNRpowerR(a, power) pow(a, power)
#endif
#ifndef SUNRcopysign
#define SUNRcopysign(size, sign) copysign(size, sign)
#endif
#ifndef SUNRsamesign
#define SUNRsamesign(a, b) (!signbit(a) == !signbit(b))
#endif
#ifndef SUNRdifferentsign
#define SUNRdifferentsign(a, b) (!signbit(a) != !signbit(b))
#endif
