"""A program: prints the index size and precision of the serial vector in the given libraries."""

import json
import sys
from ctypes import CDLL, RTLD_GLOBAL, byref, c_double, c_int64, c_void_p


def main() -> None:
    core, serial = (CDLL(path, RTLD_GLOBAL) for path in sys.argv[1:])
    serial.N_VNewEmpty_Serial.restype = serial.N_VNew_Serial.restype = c_void_p
    core.N_VGetLength.restype, core.N_VMaxNorm.restype = c_int64, c_double
    context = c_void_p()
    core.SUNContext_Create(0, byref(context))

    # A 32-bit index sees only the low half of this length.
    length = 2**32 + 1
    empty = c_void_p(serial.N_VNewEmpty_Serial(c_int64(length), context))
    index_bits = 64 if core.N_VGetLength(empty) == length else 32

    vector = c_void_p(serial.N_VNew_Serial(c_int64(1), context))
    core.N_VConst(c_double(-0.1), vector)
    is_double = core.N_VMaxNorm(vector) == 0.1
    print(json.dumps({"index_bits": index_bits, "is_double": is_double}))


if __name__ == "__main__":
    main()
