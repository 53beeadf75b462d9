"""The paper's I₁(2) = ∫ (πt/2)/sin(πt/2) dt over [−1, 1] to 500 digits. It equals 8C/π."""

from mpmath import mp

import ratquad_mp as rq

result = rq.integrate("1/sinc(pi*t/2)", (-1, 1), poles=["2*k", "-2*k"], digits=500)
print(result)

with mp.workdps(520):
    error = abs(result.value - 8 * mp.catalan / mp.pi)
print(f"{result.evaluations} evaluations, error estimate {mp.nstr(result.error, 2)}")
print(f"true error {mp.nstr(error, 2)}")
assert error <= result.error
