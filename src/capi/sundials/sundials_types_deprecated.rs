//! The names that the basic types had before release 7.
//!
//! ```c before
//! #include <sundials/sundials_types.h>
//!
//! typedef sunrealtype realtype;
//! #ifndef booleantype
//! #define booleantype sunbooleantype
//! #endif
//! #define RCONST(literal) SUN_RCONST(literal)
//! #define BIG_REAL SUN_BIG_REAL
//! #define SMALL_REAL SUN_SMALL_REAL
//! #define UNIT_ROUNDOFF SUN_UNIT_ROUNDOFF
//! ```
