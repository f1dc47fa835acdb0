// Butcher tables: the built-in ones by number and name, users' own, and the order checks.

#include <arkode/arkode_butcher_dirk.h>
#include <arkode/arkode_butcher_erk.h>

#include "check.h"

static void has_its_orders(ARKodeButcherTable by_number, ARKodeButcherTable by_name) {
  int q, p;
  ARKodeButcherTable copy = ARKodeButcherTable_Copy(by_name);
  CHECK_EQUAL(ARKodeButcherTable_CheckOrder(copy, &q, &p, NULL), 0);
  CHECK(q == by_number->q && p == by_number->p && copy->stages == by_number->stages);
  CHECK(!memcmp(copy->b, by_number->b, (size_t)copy->stages * sizeof(double)));
  ARKodeButcherTable_Free(copy);
  ARKodeButcherTable_Free(by_name);
  ARKodeButcherTable_Free(by_number);
}

static void pair_has_its_orders(ARKODE_ERKTableID erk, ARKODE_DIRKTableID dirk, int order) {
  int q, p;
  ARKodeButcherTable e = ARKodeButcherTable_LoadERK(erk), i = ARKodeButcherTable_LoadDIRK(dirk);
  CHECK_EQUAL(ARKodeButcherTable_CheckARKOrder(e, i, &q, &p, NULL), 0);
  CHECK(q == order && p == order - 1);
  CHECK(ARKodeButcherTable_IsStifflyAccurate(i) && !ARKodeButcherTable_IsStifflyAccurate(e));
  ARKodeButcherTable_Free(e);
  ARKodeButcherTable_Free(i);
}

static void classical_method(void) {
  double c[] = {0, 0.5, 0.5, 1}, b[] = {1 / 6., 1 / 3., 1 / 3., 1 / 6.};
  double a[16] = {[4] = 0.5, [9] = 0.5, [14] = 1};
  int q, p;
  for (int claimed = 3; claimed <= 5; claimed++) {
    ARKodeButcherTable table = ARKodeButcherTable_Create(4, claimed, 0, c, a, b, NULL);
    CHECK_EQUAL(ARKodeButcherTable_CheckOrder(table, &q, &p, NULL), 4 - claimed);
    CHECK(q == 4 && p == 0 && table->A[3][2] == 1 && !table->d);
    table->A[2][0] = 0.25, table->A[2][1] = 0.25;
    ARKodeButcherTable_CheckOrder(table, &q, &p, NULL);
    CHECK_EQUAL(q, 2);
    ARKodeButcherTable_Free(table);
  }
  CHECK(!ARKodeButcherTable_Create(4, 4, 0, c, NULL, b, NULL));
  CHECK(!ARKodeButcherTable_Alloc(0, SUNTRUE) && !ARKodeButcherTable_Alloc(-1, SUNFALSE));
  CHECK_EQUAL(ARKodeButcherTable_CheckOrder(NULL, &q, &p, NULL), -2);
  CHECK_EQUAL(ARKodeButcherTable_CheckARKOrder(NULL, NULL, &q, &p, NULL), -1);
}

int main(void) {
  start();
  for (ARKODE_ERKTableID id = ARKODE_MIN_ERK_NUM; id <= ARKODE_MAX_ERK_NUM; id++)
    has_its_orders(ARKodeButcherTable_LoadERK(id),
                   ARKodeButcherTable_LoadERKByName(ARKodeButcherTable_ERKIDToName(id)));
  for (ARKODE_DIRKTableID id = ARKODE_MIN_DIRK_NUM; id <= ARKODE_MAX_DIRK_NUM; id++)
    has_its_orders(ARKodeButcherTable_LoadDIRK(id),
                   ARKodeButcherTable_LoadDIRKByName(ARKodeButcherTable_DIRKIDToName(id)));
  pair_has_its_orders(ARKODE_ARK2_ERK_3_1_2, ARKODE_ARK2_DIRK_3_1_2, 2);
  pair_has_its_orders(ARKODE_ARK324L2SA_ERK_4_2_3, ARKODE_ARK324L2SA_DIRK_4_2_3, 3);
  pair_has_its_orders(ARKODE_ARK436L2SA_ERK_6_3_4, ARKODE_ARK436L2SA_DIRK_6_3_4, 4);
  pair_has_its_orders(ARKODE_ARK437L2SA_ERK_7_3_4, ARKODE_ARK437L2SA_DIRK_7_3_4, 4);
  pair_has_its_orders(ARKODE_ARK548L2SA_ERK_8_4_5, ARKODE_ARK548L2SA_DIRK_8_4_5, 5);
  pair_has_its_orders(ARKODE_ARK548L2SAb_ERK_8_4_5, ARKODE_ARK548L2SAb_DIRK_8_4_5, 5);
  classical_method();
  CHECK(!ARKodeButcherTable_LoadERK(ARKODE_ERK_NONE) && !ARKodeButcherTable_LoadERKByName(NULL));
  CHECK(!ARKodeButcherTable_LoadDIRKByName("ARKODE_HEUN_EULER_2_1_2"));
  return finish();
}
