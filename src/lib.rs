//! Gnomon: the C interface of SUNDIALS 7.5.0, implemented anew.
