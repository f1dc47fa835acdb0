// The base of a vector, matrix or solver that is written as a C++ class.

#ifndef GNOMON_SUNDIALS_SUNDIALS_BASE_HPP
#define GNOMON_SUNDIALS_SUNDIALS_BASE_HPP

#include <memory>
#include <sundials/sundials_context.hpp>
#include <sundials/sundials_convertibleto.hpp>
#include <utility>

namespace sundials {
namespace impl {

// Holds the C struct and a zeroed table of operations, for a derived class to fill in. The struct's
// content points back here. Its address does not change on a move, and a copy has its own table.
template <class Object, class Operations>
class BaseObject {
 public:
  BaseObject() = default;
  BaseObject(SUNContext context) { allocate(context, Operations()); }
  BaseObject(const BaseObject& model) { *this = model; }
  BaseObject(BaseObject&& source) noexcept { *this = std::move(source); }
  virtual ~BaseObject() = 0;

  BaseObject& operator=(BaseObject&& source) noexcept {
    sunctx_ = source.sunctx_;
    object_ = std::move(source.object_);
    object_ops_ = std::move(source.object_ops_);
    if (object_) object_->content = this;
    return *this;
  }

  BaseObject& operator=(const BaseObject& model) {
    if (!model.object_) {
      object_.reset();
      object_ops_.reset();
      sunctx_ = nullptr;
    } else if (this != &model) {
      allocate(model.sunctx(), *model.object_ops_);
    }
    return *this;
  }

  SUNContext sunctx() const { return object_ ? object_->sunctx : nullptr; }

 protected:
  SUNContext sunctx_ = nullptr;
  std::unique_ptr<Object> object_;
  std::unique_ptr<Operations> object_ops_;

 private:
  void allocate(SUNContext context, const Operations& operations) {
    object_ops_.reset(new Operations(operations));
    object_.reset(new Object());
    object_->content = this;
    object_->ops = object_ops_.get();
    object_->sunctx = sunctx_ = context;
  }
};

template <class Object, class Operations>
BaseObject<Object, Operations>::~BaseObject() = default;

}  // namespace impl
}  // namespace sundials

#endif
