// The C++ wrappers free what they own exactly once, and a class can stand behind a C object.

#include <sundials/sundials_core.hpp>
#include <type_traits>
#include <utility>

#include "check.h"

using sundials::experimental::NVectorView;

static_assert(!std::is_copy_constructible<sundials::Context>::value, "a context has one owner");
static_assert(!std::is_copy_assignable<NVectorView>::value, "a vector has one owner");

static int destroyed;

static N_Vector counted(SUNContext context) {
  N_Vector vector = N_VNew_Serial(2, context);
  vector->ops->nvdestroy = [](N_Vector self) { destroyed++, N_VDestroy_Serial(self); };
  return vector;
}

static void views_own_their_handles() {
  sundials::Context first;
  const SUNContext handle = first;
  sundials::Context context = std::move(first);
  CHECK(handle && context.Convert() == handle && !first.Convert());
  {
    NVectorView empty, a{counted(context)}, b{counted(context)};
    const N_Vector kept = b;
    a = std::move(b);
    CHECK(destroyed == 1 && a.Convert() == kept && !empty.Convert());
  }
  CHECK_EQUAL(destroyed, 2);
}

struct Seven : sundials::impl::BaseNVector {
  explicit Seven(SUNContext context) : sundials::impl::BaseNVector(context) {
    object_->ops->nvgetlength = [](N_Vector x) { return static_cast<Seven*>(x->content)->length; };
  }
  sunindextype length = 7;
  N_Vector get() const { return object_.get(); }
};

static void a_copy_has_its_own_table() {
  Seven model(ctx), copy(model);
  model.get()->ops->nvgetlength = nullptr;
  CHECK(N_VGetLength(copy.get()) == 7 && copy.sunctx() == ctx);
}

static void operations_find_their_object() {
  Seven model(ctx), copy(model), assigned(ctx);
  Seven moved(std::move(model));
  copy.length = 1, moved.length = 2;
  CHECK(N_VGetLength(copy.get()) == 1 && N_VGetLength(moved.get()) == 2);
  assigned = std::move(moved);
  assigned.length = 3;
  CHECK_EQUAL(N_VGetLength(assigned.get()), 3);
}

static void a_scope_is_timed() {
  SUNProfiler profiler = nullptr;
  double seconds = -1;
  MUST(SUNProfiler_Create(SUN_COMM_NULL, "test", &profiler));
  CHECK(SUNProfiler_GetElapsedTime(profiler, "scope", &seconds) != SUN_SUCCESS);
  { sundials::ProfilerMarkScope scope(profiler, "scope"); }
  CHECK(SUNProfiler_GetElapsedTime(profiler, "scope", &seconds) == SUN_SUCCESS && seconds >= 0);
  MUST(SUNProfiler_Free(&profiler));
}

int main() {
  start();
  views_own_their_handles();
  a_copy_has_its_own_table();
  operations_find_their_object();
  a_scope_is_timed();
  return finish();
}
