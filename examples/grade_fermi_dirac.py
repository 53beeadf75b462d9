"""Grade a double-precision Fermi-Dirac routine against a table of reference values."""

import csv
import math
import tempfile
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import ratquad_mp as rq


def candidate(k, eta, theta):
    """The routine under test: the trapezoidal rule in u = √t, with 200 steps whatever η is.

    It is excellent until the Fermi edge grows sharper than a step.
    """
    step = math.sqrt(max(eta, 0) + 50) / 200
    total = 0.0
    for j in range(200):
        t = (j * step) ** 2
        term = t ** (k + 0.5) * math.sqrt(1 + theta * t / 2) / (math.exp(t - eta) + 1)
        total += 2 * term if j else term
    return step * total


# Floats enter a table with their exact binary values, so both sides see the same point.
grid = {"k": [-0.5, 1.5], "eta": [-20.0, 0.0, 10.0, 100.0, 1000.0], "theta": [0.0, 0.1, 100.0]}
worst = defaultdict(float)
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "reference.csv")
    summary = rq.tabulate(rq.fermi_dirac, grid, path, digits=20)
    assert not summary.failed
    with path.open() as file:
        next(file)  # the settings
        for row in csv.DictReader(file):
            k, eta, theta = (float(row[name]) for name in grid)
            error = Fraction(candidate(k, eta, theta)) / Fraction(row["value"]) - 1
            worst[eta, theta] = max(worst[eta, theta], abs(float(error)))

print("worst relative error over k")
print(f"{'eta':>6}" + "".join(f"{f'theta={theta:g}':>12}" for theta in grid["theta"]))
for eta in grid["eta"]:
    print(f"{eta:6g}" + "".join(f"{worst[eta, theta]:12.1e}" for theta in grid["theta"]))
