"""Every kind of rule, its export and its saved form, for the measures that are not classical."""

import shlex
from fractions import Fraction

import pytest
from click.testing import CliRunner
from mpmath import mp
from oracles import assert_close

import ratquad_mp as rq
from ratquad_mp.cli import ratquad

pytestmark = pytest.mark.filterwarnings("ignore:.*outside the support")
DEGREES = {rq.gauss: 5, rq.radau: 4, rq.lobatto: 3, rq.kronrod: 10, rq.anti_gauss: 5}  # for n = 3
UNIFORM = {  # each is dt on [0, 1]
    "expression": lambda: rq.Weight("1", 0, 1),
    "function": lambda: rq.Weight(lambda t: 1, 0, 1),
    "moments": lambda: rq.Moments("1/(k+1)", 0, 1),
    "coefficients": lambda: rq.Coefficients("1/2", "k**2/(16*k**2-4)", 0, 1, mass=1),
    "sum": lambda: rq.Legendre(0, "1/3") + rq.Legendre("1/3", 1),
}


@pytest.mark.parametrize("name", UNIFORM)
def test_any_form_of_a_measure_gives_the_same_files(name):
    def rows(rule):
        return rule.export("c", dtype="quad").partition("\n\n")[2]

    measure = UNIFORM[name]()
    for kind in DEGREES:
        rule = kind(3, measure, [-2])
        assert rows(rule) == rows(kind(3, rq.Legendre(0, 1), [-2]))
        text = rule.export("json")
        assert rq.load_rule(text, measure=measure if name == "function" else None) == rule
    command = rule.export().split("# Remake: ")[1].splitlines()[0]
    if name != "function":
        assert CliRunner().invoke(ratquad, shlex.split(command)[1:]).stdout == rule.export()


def test_rule_of_a_python_function_loads_without_it():
    rule = rq.gauss(3, rq.Weight(lambda t: t * t, 0, 1), digits=25)
    loaded = rq.load_rule(rule.export("json"))
    assert (loaded.nodes, loaded.weights, repr(loaded)) == (rule.nodes, rule.weights, repr(rule))
    assert loaded.export("c", dtype="double") == rule.export("c", dtype="double")
    with pytest.raises(rq.InputError, match="Pass the measure itself"):
        loaded.export("c", dtype="quad")


@pytest.mark.parametrize("kind", DEGREES)
def test_point_masses_are_summed_exactly(kind):
    rule = kind(3, rq.Discrete(range(1, 31), [1] * 30), ["-1/2"], digits=25)
    degree = DEGREES[kind] - 1
    assert_close(rule(f"t**{degree}"), sum(k**degree for k in range(1, 31)), 25)
    assert_close(rule("1/(t+1/2)"), str(sum(Fraction(2, 2 * k + 1) for k in range(1, 31))), 25)
    assert rq.load_rule(rule.export("json")) == rule
    assert len(repr(rule)) < 120


@pytest.mark.parametrize("kind", [rq.gauss, rq.radau, rq.lobatto])
def test_as_many_nodes_as_masses_give_the_masses(kind):
    measure = rq.Discrete([-1, 0, 2], [1, 2, 3])
    rule = kind(3, measure, [5])
    assert [array.tolist() for array in rule.to_numpy()] == [[-1, 0, 2], [1, 2, 3]]
    assert rule.error_constant == 0
    with pytest.raises(rq.InputError):
        kind(4, measure)
    with pytest.raises(rq.InputError, match="no weight function"):
        rule.export(divide_by_weight=True)


def test_last_coefficient_may_be_used():
    rule = rq.gauss(2, rq.Coefficients([0, 0], [2, "1/4"]))
    assert (rule.nodes, rule.weights, rule.error_constant) == ((-0.5, 0.5), (1, 1), None)
    assert rq.load_rule(rule.export("json")) == rule


def test_rounded_moments_never_pass_for_a_correctly_rounded_quad():
    with mp.workdps(40):
        moments = [mp.nstr(mp.pi / (k + 1), 30) for k in range(8)]
    rule = rq.gauss(3, rq.Moments(moments, 0, 1), digits=10)
    assert rule.to_numpy("single")[0][1] == 0.5
    with pytest.raises(rq.InputError, match="needs the rule to"):
        rule.export("c", dtype="quad")


def test_pole_in_a_gap_is_matched():
    measure = rq.Legendre(-2, -1) + rq.Legendre(1, 3)
    for kind in (rq.radau, rq.lobatto, rq.anti_gauss):
        with mp.workdps(40):
            assert_close(kind(4, measure, ["1/2"], digits=25)("1/(t-1/2)"), mp.log(3), 24)


def test_weights_divide_by_a_sum_at_its_ends():
    rule = rq.lobatto(3, 5 * rq.Legendre(0, 6))
    assert rule.to_numpy(divide_by_weight=True)[1].tolist() == [1, 4, 1]


def test_weight_that_is_only_rounding_noise_is_no_divisor():
    rule = rq.radau(2, rq.Weight("cos(pi/2-t)", 0, 1), digits=5)
    with pytest.raises(rq.RatquadError, match=r"no weight can be divided|do not settle"):
        rule.export(divide_by_weight=True)


def test_radau_rules_of_the_weights_of_einstein_and_fermi():
    einstein, fermi = (rq.radau(3, measure(), digits=20) for measure in (rq.Einstein, rq.Fermi))
    with mp.workdps(40):
        assert_close(einstein("t**4"), 120 * mp.zeta(6), 20)
        assert_close(fermi("t**4"), 24 * mp.altzeta(5), 20)
    assert fermi.to_numpy(divide_by_weight=True)[1][0] == 2 * fermi.to_numpy()[1][0]
    assert rq.load_rule(einstein.export("json")) == einstein
