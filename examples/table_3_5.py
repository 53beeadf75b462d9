"""The paper's Table 3.5: partial fractions lose over half a digit a node, discretization none."""

from mpmath import mp

import ratquad_mp as rq

integrand, measure, poles = "gamma(1+t)/(t+1/2)", rq.Jacobi("-1/2", 0, 0, 1), ["-1/2", "-k"]


def tracked(n, method):
    return rq.track(lambda p: rq.gauss(n, measure, poles, precision=p, method=method)(integrand))


print(f" n  {'partial fractions in DP':26}  {'|DP - SP|':11}  |DP - SP| by discretization")
for n in (2, 6, 10, 14, 18, 22):
    reports = tracked(n, "partial-fractions"), tracked(n, "discretization")
    gaps = ["breaks down" if r.breakdown else f"{float(r.difference):.2e}" for r in reports]
    print(f"{n:2}  {mp.nstr(reports[0].high, 25, strip_zeros=False)}  {gaps[0]:11}  {gaps[1]}")
