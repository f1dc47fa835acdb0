// The bodies of the two variadic exports, which stable Rust cannot define.

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define EXPORTED __attribute__((visibility("default")))

EXPORTED int gnomon_write_message(void* logger, int level, const char* scope, const char* label,
                                  const char* text);
EXPORTED void SUNLogErrHandlerFn(int line, const char* function, const char* file,
                                 const char* message, int code, void* data, void* context);

// The text from malloc, or NULL.
static char* formatted(const char* format, va_list values) {
  if (!format) return NULL;
  va_list trial;
  va_copy(trial, values);
  int length = vsnprintf(NULL, 0, format, trial);
  va_end(trial);
  char* text = length < 0 ? NULL : malloc((size_t)length + 1);
  if (text) vsnprintf(text, (size_t)length + 1, format, values);
  return text;
}

int gnomon_queue_message(void* logger, int level, const char* scope, const char* label,
                         const char* format, ...) {
  va_list values;
  va_start(values, format);
  char* text = formatted(format, values);
  va_end(values);
  int code = gnomon_write_message(logger, level, scope, label, text);
  free(text);
  return code;
}

void gnomon_fallback_handler(int line, const char* function, const char* file, const char* format,
                             int code, ...) {
  va_list values;
  va_start(values, code);
  char* text = formatted(format, values);
  va_end(values);
  SUNLogErrHandlerFn(line, function, file, text, code, NULL, NULL);
  free(text);
}
