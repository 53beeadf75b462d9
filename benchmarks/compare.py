"""ratquad_mp beside mpmath, in one run: python benchmarks/compare.py"""

import sys
import time
from pathlib import Path
from statistics import geometric_mean

from mpmath import mp

import ratquad_mp as rq
from ratquad_mp.precision.expression import expression

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from paper_integrals import INTEGRALS


def seconds(work):
    rq.clear_cache()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def evaluation_ratio(case):
    f, points = expression(case.whole_integrand), []
    mp.quad(lambda t: points.append(t) or f(t), [mp.mpf(end) for end in case.over])
    return len(points) / rq.integrate(case.integrand, case.measure, case.poles).evaluations


with mp.workdps(100):
    ours = min(seconds(lambda: rq.gauss(100, rq.Laguerre())) for _ in range(3))
    theirs = min(seconds(lambda: mp.gauss_quadrature(100, "laguerre")) for _ in range(3))
print(f"100-node Gauss-Laguerre rule: {theirs / ours:.1f} times faster than mp.gauss_quadrature")
with mp.workdps(50):
    ratio = geometric_mean(evaluation_ratio(c) for c in INTEGRALS if "(theta" not in c.name)
print(f"the paper's integrals: {ratio:.1f} times fewer evaluations than mp.quad")
