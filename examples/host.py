"""A host in Python, with ctypes and no header: python3 host.py path/to/libflisp.so"""

import sys
from ctypes import (
    CDLL,
    CFUNCTYPE,
    POINTER,
    byref,
    c_bool,
    c_char_p,
    c_int,
    c_int64,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
    string_at,
)
from typing import Any

Value = c_uint64
Callback = CFUNCTYPE(Value, c_void_p, c_size_t, POINTER(Value), c_void_p)
SANDBOX = 16

# The result of each function, and its parameters after the interpreter.
SIGNATURES: dict[str, list[Any]] = {
    "close": [None],
    "restrict": [c_bool, c_uint32],
    "run": [Value, c_char_p, c_char_p, c_size_t],
    "register": [c_bool, c_char_p, c_int, c_int, Callback, c_void_p],
    "last_error": [c_char_p],
    "string": [Value, c_char_p, c_size_t],
    "to_string": [c_void_p, Value, POINTER(c_size_t)],
    "to_integer": [c_bool, Value, POINTER(c_int64)],
    "get": [Value, Value, Value],
}

library = CDLL(sys.argv[1])
library.flisp_open.restype = c_void_p
for name, (result, *parameters) in SIGNATURES.items():
    function = getattr(library, f"flisp_{name}")
    function.restype, function.argtypes = result, [c_void_p, *parameters]


def shout(lisp: int, _count: int, args: Any, _data: int) -> int:
    length = c_size_t()
    start = library.flisp_to_string(lisp, args[0], byref(length))
    if not start:
        return 0
    text = string_at(start, length.value).decode(errors="replace").upper().encode()
    return int(library.flisp_string(lisp, text, len(text)))


def run(lisp: int, code: str) -> int:
    text = code.encode()
    return int(library.flisp_run(lisp, b"host.py", text, len(text)))


def main() -> None:
    lisp = library.flisp_open()
    # ctypes frees a callback that Python no longer refers to.
    callback = Callback(shout)
    library.flisp_restrict(lisp, SANDBOX)
    library.flisp_register(lisp, b"shout", 1, 1, callback, None)

    table, count = run(lisp, '(hash-table (shout "öl") (* 6 7))'), c_int64()
    key = "ÖL".encode()
    found = library.flisp_get(lisp, table, library.flisp_string(lisp, key, len(key)))
    if library.flisp_to_integer(lisp, found, byref(count)):
        print(count.value)
    if not run(lisp, "(shout 1)"):
        print(library.flisp_last_error(lisp).decode())
    library.flisp_close(lisp)


main()
