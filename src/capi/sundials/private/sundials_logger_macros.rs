//! Logging from a program's own objects, up to the `SUNDIALS_LOGGING_LEVEL` it is compiled with.
