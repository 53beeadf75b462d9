"""Fermi-Dirac and Bose-Einstein integrals beside mp.quad: python benchmarks/fermi_dirac.py

All at 30 digits, in processor time. mp.quad gets a substitution for the power of t, an integrand
scaled to an integral of 1, and the cheapest of several sets of break points and guard digits
with which it is right. Finding that set is not charged to it, nor is computing its nodes.
"""

import random
import tempfile
import time
import tracemalloc
from itertools import product
from pathlib import Path
from statistics import median

from mpmath import mp

import ratquad_mp as rq

DIGITS = 30
KS = ["-0.9", "-0.5", "0", "0.5", "2.5"]
THETAS = ["0", "1e-6", "1", "1e4", "1e100"]
ORDERS = [(a, b) for a in range(4) for b in range(4 - a)]
ETAS = {
    rq.fermi_dirac: ["-1e4", "-10", "0", "3", "20", "300", "1e5", "1e9"],
    rq.bose_einstein: ["-1e4", "-1", "-1e-6", "-1e-30", "0"],
}
GRID = [
    (f, k, eta, theta, a, b)
    for f in ETAS
    for k, eta, theta, (a, b) in product(KS, ETAS[f], THETAS, ORDERS)
    if f is rq.fermi_dirac or eta != "0" or float(k) + b > a
]


def timed(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def ours(f, k, eta, theta, a, b):
    return f(k, eta, theta, d_eta=a, d_theta=b, digits=DIGITS)


def ours_from_nothing(point):
    rq.clear_cache()
    return timed(ours, *point)[0]


def quad(point, scale, is_graded, guard):
    f, *texts, a, b = point
    with mp.workdps(DIGITS + guard):
        k, eta, theta = map(mp.mpf, texts)
        is_bose, h, q = f is rq.bose_einstein, theta / 2, 1 - 2 * b
        leading = k + b - (a + 1) * (is_bose and not eta)
        m = 2 if leading >= -0.5 else 1 / (leading + 1)  # t = u^m
        power, factor = m * (k + b + 1) - 1, m * [1, 1 / 4, -1 / 16, 3 / 64][b] / scale
        sign = 1 if is_bose else -1

        def integrand(u):
            t = u**m
            n = 1 / (mp.expm1(t - eta) if is_bose else mp.exp(t - eta) + 1)
            if a:
                slope = n * (1 + n) if is_bose else n * n * mp.exp(t - eta)
                bend = 1 + sign * (2 * n if a == 2 else 6 * slope) if a > 1 else 1
                n = slope * bend
            return factor * u**power * mp.sqrt(1 + h * t) ** q * n

        edge = max(eta, 0)
        breaks = {edge, edge + 2.31 * mp.dps + 30}  # the last ends the range
        if is_graded:
            breaks |= {edge + x for x in (-100, -10, 1, 10)}
            nearest = min(1 / h if h else 1, -eta if is_bose and eta else 1)
            breaks |= {nearest * 10**j for j in range(0, int(-mp.log10(nearest)), 10)}
        return mp.quad(integrand, [0, *sorted(mp.root(t, 2) ** (2 / m) for t in breaks if t > 0)])


def theirs(point, value):
    """The time of the first setting with which mp.quad is right, or None."""
    for setting in ((False, 3), (True, 3), (True, 30)):
        found = quad(point, value, *setting)
        with mp.workdps(2 * DIGITS):
            if abs(found - 1) <= mp.mpf(10) ** -DIGITS:
                return timed(quad, point, value, *setting)[0]
    return None


def peak_memory(rows):
    with tempfile.TemporaryDirectory() as folder:
        parameters = {"k": 0, "eta": f"1e4:1e5:{rows}", "d_eta": 1}
        tracemalloc.start()
        rq.tabulate(rq.fermi_dirac, parameters, Path(folder, "table.csv"), digits=DIGITS)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return peak


runs = {point: timed(ours, *point) for point in GRID}
seconds = [elapsed for elapsed, _ in runs.values()]
print(
    f"{len(GRID)} points at {DIGITS} digits, rules reused: "
    f"median {1000 * median(seconds):.1f} ms, slowest {max(seconds):.2f} s"
)

sample = random.Random(0).sample([point for point in GRID if runs[point][1].value], 60)
ratios = [
    peer / timed(ours, *point)[0]
    for point in sample
    if (peer := theirs(point, runs[point][1].value))
]
print(
    f"{len(sample)} random points: median {median(ratios):.0f} times faster than mp.quad, "
    f"least {min(ratios):.1f}; {len(sample) - len(ratios)} left out, where it was never right"
)

hardest = sorted(GRID, key=lambda point: runs[point][0])[-20:]
hardest += sorted(GRID, key=lambda point: runs[point][1].evaluations)[-20:]
cold = [*map(ours_from_nothing, sample + hardest)]
print(
    f"those and the {len(hardest)} hardest, each with no rule built yet: "
    f"median {median(cold):.2f} s, slowest {max(cold):.2f} s"
)
_, small, large = map(peak_memory, (1000, 1000, 5000))  # the first fills the bounded caches
print(f"a table of 5 times the rows: {large / small:.2f} times the memory")
