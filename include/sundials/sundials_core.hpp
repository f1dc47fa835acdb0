// Everything in the core library, for C++.

#ifndef GNOMON_SUNDIALS_SUNDIALS_CORE_HPP
#define GNOMON_SUNDIALS_SUNDIALS_CORE_HPP

#include <sundials/sundials_context.hpp>
#include <sundials/sundials_core.h>
#include <sundials/sundials_linearsolver.hpp>
#include <sundials/sundials_matrix.hpp>
#include <sundials/sundials_memory.hpp>
#include <sundials/sundials_nonlinearsolver.hpp>
#include <sundials/sundials_nvector.hpp>
#include <sundials/sundials_profiler.hpp>

#endif
