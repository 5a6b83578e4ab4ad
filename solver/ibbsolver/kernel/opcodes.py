"""The operations of the expression graph and of the tape.

Plain integers, which numba folds into the compiled code. The order is used: leaves, then
operations on two nodes, then operations on one.
"""

CONSTANT = 0
SYMBOL = 1

ADD = 2
SUB = 3
MUL = 4
DIV = 5
POW = 6  # a real exponent, for a base that is not negative
ATAN2 = 7
MIN = 8
MAX = 9
LAST_BINARY = MAX

NEG = 10
SQR = 11
POWI = 12  # the second field is the exponent itself, an integer above 2
SQRT = 13
ABS = 14
SIGN = 15
EXP = 16
LOG = 17
SIN = 18
COS = 19
TAN = 20
ASIN = 21
ACOS = 22
ATAN = 23
SINH = 24
COSH = 25
TANH = 26
ASINH = 27
ACOSH = 28
ATANH = 29

# Operations that have no value at some arguments.
PARTIAL = frozenset({DIV, POW, ATAN2, SQRT, LOG, TAN, ASIN, ACOS, ACOSH, ATANH})
