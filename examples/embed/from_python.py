"""Drives libfcs from Python: a NumPy function as the source, and the field as NumPy arrays.

Usage: python3 from_python.py [PATH/TO/libfcs.so]
"""
import sys
from ctypes import CDLL, CFUNCTYPE, POINTER, byref, c_char_p, c_double, c_size_t, c_void_p

import numpy as np
from numpy.ctypeslib import as_array, ndpointer

Doubles = POINTER(c_double)
ArrayFunction = CFUNCTYPE(None, c_void_p, c_size_t, POINTER(Doubles), Doubles)
Array = ndpointer(np.float64, flags="C_CONTIGUOUS")

fcs = CDLL(sys.argv[1] if len(sys.argv) > 1 else "libfcs.so.0")
fcs.fcs_open.restype = c_void_p
fcs.fcs_error_message.restype = fcs.fcs_warnings.restype = c_char_p
fcs.fcs_field_size.restype = c_size_t
fcs.fcs_field_values.restype = fcs.fcs_field_coordinates.restype = Doubles
fcs.fcs_field_coordinates.argtypes = [c_void_p, c_size_t]
fcs.fcs_field_evaluate.argtypes = [c_void_p, c_size_t, Array, Array]
fcs.fcs_register_array.argtypes = [c_void_p, c_char_p, c_size_t, ArrayFunction, c_void_p]
state = c_void_p(fcs.fcs_open())


def check(status):
    if status:
        raise RuntimeError(fcs.fcs_error_message(state).decode())


@ArrayFunction
def source(_context, count, arguments, results):
    x, y = (as_array(arguments[k], (count,)) for k in range(2))
    as_array(results, (count,))[:] = 2 * np.sin(x) * np.cos(y)


check(fcs.fcs_register_array(state, b"source", 2, source, None))
check(fcs.fcs_run_string(state, b"""
problem plate(u) on disk([0, 0], 1) {
    -lap(u) = source(x, y)
    u = sin(x) * cos(y) on boundary
}
let u = solve(plate)
""", b"plate"))
sys.stderr.write(fcs.fcs_warnings(state).decode())

field = c_void_p()
check(fcs.fcs_get_field(state, b"u", byref(field)))
size = (fcs.fcs_field_size(field),)
u = as_array(fcs.fcs_field_values(field), size)  # a view, valid until the field is released
x, y = (as_array(fcs.fcs_field_coordinates(field, k), size) for k in range(2))
print(f"largest error on {u.size} points: {abs(u - np.sin(x) * np.cos(y)).max():.1e}")

points = np.array([[0.5, 0.0], [0.1, 0.7]])
values = np.empty(len(points))
check(fcs.fcs_field_evaluate(field, len(points), points, values))
print("at two points:", values.round(4))

fcs.fcs_field_release(field)
fcs.fcs_close(state)
