// Command lines of random words, and a locale with a decimal comma.

#define _GNU_SOURCE
#include <locale.h>

#include "heap.h"
#include "solve.h"

enum { COMMAND_LINES = 40, MOST_WORDS = 6 };

// Each is a key of some package. Others ignore it or refuse it.
static const char* const KEYS[] = {
    "id.max_num_steps", "id.max_order", "id.order", "id.init_step", "id.max_step", "id.min_step",
    "id.fixed_step", "id.stop_time", "id.scalar_tolerances", "id.table_name", "id.table_names",
    "id.interpolant_type", "id.max_nonlin_iters", "id.nonlin_conv_coef", "id.eps_lin",
    "id.num_max_iters", "id.func_norm_tol", "id.m_aa", "id.damping", "id.", "id", "id.\xff"};
static const char* const VALUES[] = {
    "1", "0", "-1", "0.25", "0,25", "1e-400", "1e400", "nan", "inf", "-inf", "", " ", "0x10", "1e",
    "2147483648", "99999999999999999999", "%s%n", "\xc3\x28", "ARKODE_HEUN_EULER_2_1_2"};

static int set_options(Solver* s, int count, const char** words) {
  int (*const setters[])(void*, const char*, const char*, int, char**) = {
      CVodeSetOptions, IDASetOptions, ARKodeSetOptions, KINSetOptions};
  return setters[s->package](s->memory, "id", NULL, count, (char**)words);
}

static void babble(const Kind* kind) {
  Solver s;
  const long before = live_blocks;
  MUST(open_context(&s));
  MUST(set_up(&s, kind));
  const char* words[MOST_WORDS] = {"program"};
  const int count = 1 + (int)uniform(0, MOST_WORDS);
  for (int i = 1; i < count; i++) {
    const int is_key = i == 1 || uniform(0, 3) < 1;
    words[i] = is_key ? KEYS[(int)uniform(0, COUNT(KEYS))] : VALUES[(int)uniform(0, COUNT(VALUES))];
  }
  const int flag = set_options(&s, count, words);
  if (flag < 0) judge(&s, flag, 0);
  s.message[0] = '\0';
  // An option may ask for a coarse answer, but not for one that is no number.
  judge(&s, advance(&s, 1), 1e300);
  release(&s);
  if (live_blocks != before) wrong("%ld blocks leak", live_blocks - before);
}

// What a solve prints of its statistics, after an option with a decimal point.
static char* statistics(const Kind* kind, const char* locale) {
  if (!setlocale(LC_ALL, locale)) wrong("there is no locale %s", locale);
  int (*const printers[])(void*, FILE*, SUNOutputFormat) = {
      CVodePrintAllStats, IDAPrintAllStats, ARKodePrintAllStats, KINPrintAllStats};
  const char* words[] = {"program", kind->package == KINSOL ? "id.func_norm_tol" : "id.stop_time", "0.5"};
  Solver s;
  char* text;
  size_t size;
  FILE* file = open_memstream(&text, &size);
  MUST(open_context(&s));
  MUST(set_up(&s, kind));
  MUST(set_options(&s, COUNT(words), words));
  MUST(advance(&s, 1));
  if (kind->package != KINSOL && s.t != 0.5) wrong("the stop time was read as %g", s.t);
  MUST(printers[s.package](s.memory, file, SUN_OUTPUTFORMAT_CSV));
  fclose(file);
  release(&s);
  return text;
}

int main(void) {
  for (const Kind* kind = KINDS; kind < KINDS + COUNT(KINDS); kind++) {
    Solver plain;
    solve_plainly(&plain, kind);
    release(&plain);
    for (int seed = 1; seed <= COMMAND_LINES; seed++) {
      if (!begin_trial("%s, command line %d.", kind->name, seed)) continue;
      random_state = 0x9e3779b97f4a7c15u * (uint64_t)(seed + COMMAND_LINES * (kind - KINDS));
      babble(kind);
      end_trial();
    }
    if (!begin_trial("%s with a decimal comma", kind->name)) continue;
    if (strcmp(statistics(kind, "C"), statistics(kind, "de_DE"))) wrong("the statistics differ");
    end_trial();
  }
  return finish();
}
