// Stands in for the C library's allocator, to count the live blocks and to refuse one request.

#ifndef GNOMON_TEST_HEAP_H
#define GNOMON_TEST_HEAP_H

#include <errno.h>
#include <stdlib.h>

#ifdef __cplusplus
#define NEVER_THROWS noexcept
extern "C" {
#else
#define NEVER_THROWS
#endif

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void*, size_t);
void *__libc_memalign(size_t, size_t), __libc_free(void*);

// Volatile, since a compiler takes it that allocating changes none of a program's variables.
static volatile long live_blocks, requests, refused_request;

static int is_refused(void) { return ++requests == refused_request; }

static void* counted(void* block) {
  live_blocks += block != NULL;
  return block;
}

void* malloc(size_t size) NEVER_THROWS {
  return is_refused() ? NULL : counted(__libc_malloc(size));
}

void* calloc(size_t count, size_t size) NEVER_THROWS {
  return is_refused() ? NULL : counted(__libc_calloc(count, size));
}

void* realloc(void* block, size_t size) NEVER_THROWS {
  if (!block) return malloc(size);
  return is_refused() ? NULL : __libc_realloc(block, size);
}

void* aligned_alloc(size_t alignment, size_t size) NEVER_THROWS {
  return is_refused() ? NULL : counted(__libc_memalign(alignment, size));
}

int posix_memalign(void** block, size_t alignment, size_t size) NEVER_THROWS {
  *block = aligned_alloc(alignment, size);
  return *block ? 0 : ENOMEM;
}

void free(void* block) NEVER_THROWS {
  live_blocks -= block != NULL;
  __libc_free(block);
}

#ifdef __cplusplus
}
#endif

#endif
