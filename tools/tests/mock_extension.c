// Stands for an extension module, or for an adapter that Gnomon does not offer.

int SUNContext_Create(int communicator, void** context);
int SUNNovelty(void);

int solve(void) {
  void* context;
#ifdef WITH_NOVELTY
  SUNNovelty();
#endif
  return SUNContext_Create(0, &context);
}
