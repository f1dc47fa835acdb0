// The layout of KLU's settings, which differs between releases of SuiteSparse.

#include <klu.h>
#include <stddef.h>

#define LAYOUT(common) \
  {sizeof(common), offsetof(common, ordering), offsetof(common, status), \
   offsetof(common, rcond), offsetof(common, condest)}

const size_t gnomon_klu_layout[5] = LAYOUT(klu_common);
const size_t gnomon_klu_l_layout[5] = LAYOUT(klu_l_common);
