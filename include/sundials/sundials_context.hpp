// A context that lives as long as a C++ object.

#ifndef GNOMON_SUNDIALS_SUNDIALS_CONTEXT_HPP
#define GNOMON_SUNDIALS_SUNDIALS_CONTEXT_HPP

#include <sundials/sundials_context.h>
#include <sundials/sundials_convertibleto.hpp>

namespace sundials {
namespace impl {

struct ContextDeleter {
  void operator()(SUNContext context) const { SUNContext_Free(&context); }
};

}  // namespace impl

// Declare it before the objects that use it, so that it outlives them. It converts to a null
// handle if the context could not be made.
class Context : public experimental::ClassView<SUNContext, impl::ContextDeleter> {
 public:
  explicit Context(SUNComm communicator = SUN_COMM_NULL) : ClassView(create(communicator)) {}

 private:
  static SUNContext create(SUNComm communicator) {
    SUNContext context = nullptr;
    SUNContext_Create(communicator, &context);
    return context;
  }
};

}  // namespace sundials

#endif
