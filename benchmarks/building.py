"""Building classical rules, and importing. Each figure comes from fresh processes."""

import os
import subprocess
import sys
import tempfile

IMPORTS = "import ratquad_mp as rq; from mpmath import mp"
TIMED = """
import resource, time
{setup}
start = time.process_time()
{work}
print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
SAME_RULE = """
mp.dps = 100; rule = {ours}; mp.dps = 120; nodes, weights = {theirs}
pairs = zip([*rule.nodes, *rule.weights], [*nodes, *weights])
assert all(abs(x - y) <= abs(x) * mp.mpf(10) ** -100 + mp.mpf(10) ** -118 for x, y in pairs)
"""
RULES = {
    "Laguerre": ("rq.gauss(100, rq.Laguerre())", "mp.gauss_quadrature(100, 'laguerre')"),
    "Jacobi": (
        "rq.gauss(100, rq.Jacobi(0.5, -0.25))",
        "mp.gauss_quadrature(100, 'jacobi', 0.5, -0.25)",
    ),
}


def cost(work, setup=IMPORTS, repeats=3):
    """Seconds and megabytes. Bytecode is cached, as it is for an installed package."""
    with tempfile.TemporaryDirectory() as folder:
        env = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        command = [sys.executable, "-c", TIMED.format(setup=setup, work=work)]
        runs = [subprocess.check_output(command, env=env).split() for _ in range(repeats + 1)][1:]
    kilobytes = 1024 if sys.platform == "darwin" else 1
    return min(float(run[0]) for run in runs), int(runs[0][1]) / kilobytes / 1024


def targets():
    for name, (ours, theirs) in RULES.items():
        check = IMPORTS + SAME_RULE.format(ours=ours, theirs=theirs)
        subprocess.run([sys.executable, "-c", check], check=True)
        seconds = [cost(work, IMPORTS + "; mp.dps = 100")[0] for work in (ours, theirs)]
        work = f"Gauss-{name}, 100 nodes, 100 digits: lead over mp.gauss_quadrature"
        yield work, "≥ 20", seconds[1] / seconds[0]
    for name, problem in ("classical", "rq.Laguerre()"), ("rational", "rq.Legendre(), '1.01'"):
        small, large = (
            cost(f"rq.gauss({n}, {problem}, digits=30)", repeats=2) for n in (100, 1000)
        )
        yield f"{name} rule, 30 digits: time for 1,000 nodes over 100", "≤ 120", large[0] / small[0]
        yield "the same, MB for the process at 1,000 nodes", "< 100", large[1]
    rounds = [
        [cost(f"import {name}", "")[0] for name in ("ratquad_mp", "mpmath")] for _ in range(4)
    ]
    ours, theirs = map(min, zip(*rounds, strict=True))
    yield "import ratquad_mp over import mpmath", "≤ 1.5", ours / theirs
