import json

import pytest
from click.testing import CliRunner
from mpmath import mp
from oracles import assert_close

from ratquad_mp.cli import ratquad

EXAMPLE = [
    "gamma(1+t)/(t+1/2)",
    "--measure",
    "jacobi(-1/2,0,0,1)",
    "--pole",
    "-1/2",
    "--pole",
    "-k",
]


def track(*words):
    return CliRunner().invoke(ratquad, ["track", *words], catch_exceptions=False)


@pytest.mark.parametrize("pole, count", [("2", 0), ("1+1e-10", 1), ("1+1e-20", 2)])
def test_a_breakdown_at_either_precision_is_a_row(pole, count):
    # A pole that rounds onto the support leaves nothing to compute with.
    result = track("exp(t)", "--pole", pole, "-n", "2", "--low", "single", "--high", "double")
    assert result.exit_code == 0
    assert result.stdout.splitlines()[2].count("breaks down") == count


def test_json_holds_both_sums():
    (row,) = json.loads(track(*EXAMPLE, "-n", "13", "-m", "2", "--json").stdout)
    with mp.workdps(40):
        low, high = mp.mpf(row["low"]), mp.mpf(row["high"])
        assert_close(high, "1.750120591261335415394610", 24)  # the paper's (3.3)
        assert abs(abs(high - low) - mp.mpf(row["difference"])) < 1e-15
    assert (row["breakdown"], len(row["constants"]), len(row["losses"]["beta"])) == (None, 2, 13)


def test_details_show_the_signs():
    assert "+-+-" in track(*EXAMPLE, "-n", "2", "--details").stdout


@pytest.mark.parametrize(
    "words",
    [
        ["t", "-n", "2,,3"],
        ["t", "-n", "0"],
        ["t", "-m", "-1"],
        ["t", "--pole", "0.5"],
        ["t", "--low", "quad"],
        ["t +"],
        ["1/t", "-n", "3"],
    ],
)
def test_bad_input_exits_with_2(words):
    result = track(*words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.strip().endswith(".")
