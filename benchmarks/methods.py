"""The three methods side by side, in one run: python benchmarks/methods.py"""

import time
from functools import partial

import ratquad_mp as rq

METHODS = ("division", "partial-fractions", "discretization")
PROBLEMS = {
    "3.1, ω = 1.01": (12, rq.Legendre(), ["1.01*k", "-1.01*k"]),
    "3.2": (14, rq.Jacobi("-1/2", 0, 0, 1), ["-1/2", "-k"]),
    "3.3, ω = 1.1": (14, rq.Legendre(), ["1.1*k", "-1.1*k"] * 2),
    "3.4": (15, rq.Laguerre(), ["2*pi*i*k"]),
    "3.6": (14, rq.Laguerre(), ["2*pi*i*k"] * 2),
}


def seconds(build):
    rq.clear_cache()
    start = time.process_time()
    build(digits=25)
    return time.process_time() - start


print("For each of", ", ".join(METHODS) + ":")
print(
    "time for 25 digits relative to division, and digits lost at 53 bits in the worst coefficient"
)
for name, problem in PROBLEMS.items():
    times, losses = [], []
    for method in METHODS:
        times.append(min(seconds(partial(rq.gauss, *problem, method=method)) for _ in range(3)))
        build = partial(rq.recurrence, *problem, method=method)
        losses.append(
            rq.track(lambda bits, build=build: build(precision=bits), 53, 113).digits_lost
        )
    cells = [f"{t / times[0]:5.0f}x {lost:4.1f}" for t, lost in zip(times, losses, strict=True)]
    print(f"Example {name:14} n = {problem[0]}", *cells, sep="  ")
