"""The operations of the expression graph and the tape. Plain integers, which numba folds into its code."""

ADD, SUB, MUL, DIV = range(4)
# POWI's second operand is a whole number. GATE(c, a) is a where c is not 0, else 0 even if a is undefined.
POWI, POW, MIN, MAX, GATE = range(4, 9)
# POW1PM1(a, b) is (1 + a)^b − 1. Like EXPM1 and LOG1P, it comes only from language/cancellation.py.
POW1PM1 = 9
# From NEG on there is one operand, and the tape repeats it as the second. STEP(a) is 1 for a >= 0, else 0.
NEG, EXP, LOG, SQRT, ABS, SIGN, STEP, FLOOR = range(10, 18)
SIN, COS, TAN, ASIN, ACOS, ATAN = range(18, 24)
SINH, COSH, TANH, ASINH, ACOSH, ATANH = range(24, 30)
EXPM1, LOG1P = range(30, 32)
# Leaves of the graph; never on a tape.
CONSTANT, SYMBOL = -1, -2
