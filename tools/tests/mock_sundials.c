// As much of a bundled SUNDIALS as gnomon-switch asks about. INDEX and REAL are its types.

#include <stdint.h>

// The context doubles as the one vector.
typedef struct {
  INDEX length;
  REAL entry;
} Vector;
static Vector only;

int SUNContext_Create(int communicator, Vector** context) { return *context = &only, communicator; }
Vector* N_VNewEmpty_Serial(INDEX length, Vector* v) { return v->length = length, v; }
Vector* N_VNew_Serial(INDEX length, Vector* v) { return v->length = length, v; }
INDEX N_VGetLength(Vector* v) { return v->length; }
void N_VConst(REAL value, Vector* v) { v->entry = value; }
REAL N_VMaxNorm(Vector* v) { return v->entry < 0 ? -v->entry : v->entry; }

// What a later release might add.
int SUNNovelty(void) { return 0; }

#ifdef WITH_MPI
int MPI_Finalize(void);
int SUNContext_Free(void) { return MPI_Finalize(); }
#endif
