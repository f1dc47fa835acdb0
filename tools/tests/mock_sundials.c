// As much of a bundled SUNDIALS as gnomon-switch asks about. INDEX and REAL are its types.

#include <stdint.h>

static INDEX length;
static REAL entry;

int SUNContext_Create(int communicator, void** context) { return *context = &entry, communicator; }
void* N_VNewEmpty_Serial(INDEX entries, void* context) { return length = entries, context; }
void* N_VNew_Serial(INDEX entries, void* context) { return length = entries, context; }
INDEX N_VGetLength(void* vector) { return vector ? length : 0; }
void N_VConst(REAL value, REAL* vector) { *vector = value; }
REAL N_VMaxNorm(REAL* vector) { return *vector < 0 ? -*vector : *vector; }

// What a later release might add.
int SUNNovelty(void) { return 0; }

#ifdef WITH_MPI
int MPI_Finalize(void);
int SUNContext_Free(void) { return MPI_Finalize(); }
#endif
