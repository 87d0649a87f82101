"""Compiles IR from Python, which calls back into Python: python3 binding.py PREFIX/lib/libirc.so"""
import sys
from ctypes import CDLL, CFUNCTYPE, POINTER, c_char_p, c_int64, c_size_t, c_void_p

irc = CDLL(sys.argv[1])
irc.irc_context_create.restype = irc.irc_module_parse.restype = irc.irc_lookup_address.restype = c_void_p
irc.irc_last_error.restype = POINTER(c_char_p)  # The first field is the whole text.
Unary = CFUNCTYPE(c_int64, c_int64)
TEXT = b"(COMPUNIT demo (FUNC f (PARAMS (n i64)) (RESULTS i64) (RETURN (MUL (CALL (NAME next) (TEMP n)) (CONST 2)))))"

context = c_void_p(irc.irc_context_create())
successor = Unary(lambda n: n + 1)
irc.irc_define_function(context, b"next", successor)
module = c_void_p(irc.irc_module_parse(context, TEXT, c_size_t(len(TEXT)), b"demo.tir"))
if irc.irc_module_load(module) != 0:
    sys.exit(irc.irc_last_error(context)[0].decode())
print(Unary(irc.irc_lookup_address(context, b"f"))(20))
irc.irc_context_destroy(context)
