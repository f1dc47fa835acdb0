// What a C++ object offers in order to be passed to the C functions.

#ifndef GNOMON_SUNDIALS_SUNDIALS_CONVERTIBLETO_HPP
#define GNOMON_SUNDIALS_SUNDIALS_CONVERTIBLETO_HPP

#include <memory>
#include <type_traits>

namespace sundials {

// `Convert()` and the implicit conversion both give the C handle, which stays the object's.
template <class Handle>
class ConvertibleTo {
 public:
  virtual ~ConvertibleTo() = default;
  virtual Handle Convert() = 0;
  virtual Handle Convert() const = 0;
  virtual operator Handle() = 0;
  virtual operator Handle() const = 0;
};

namespace experimental {

// The one owner of a handle, which it gives to `Deleter` in the end. It moves, and is not copied.
template <class Handle, class Deleter>
class ClassView : public ConvertibleTo<Handle> {
 public:
  ClassView() noexcept = default;
  ClassView(Handle&& handle) noexcept : owned_(handle) {}

  Handle Convert() override { return owned_.get(); }
  Handle Convert() const override { return owned_.get(); }
  operator Handle() override { return owned_.get(); }
  operator Handle() const override { return owned_.get(); }

 private:
  std::unique_ptr<typename std::remove_pointer<Handle>::type, Deleter> owned_;
};

}  // namespace experimental
}  // namespace sundials

#endif
