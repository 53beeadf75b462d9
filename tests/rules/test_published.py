"""Rules against figures that other programs computed."""

import pytest
from mpmath import mp
from oracles import assert_close

import ratquad_mp as rq

# From W. Gautschi's GQRAT (ACM TOMS Algorithm 793) in binary128, good to about 1e-28:
# n, measure, poles, the first node and weight, the last node and weight, the error constant.
GQRAT = [
    (
        4,
        rq.Legendre(),
        ["2*k", "-2*k"],
        [
            "-0.8708199451452811207257587630222948",
            "0.3293265095570855791842615399014735",
            "0.8708199451452811207257587630222942",
            "0.3293265095570855791842615399014736",
            "0.0000003500085537428947243102431174845651",
        ],
    ),
    (
        12,
        rq.Legendre(),
        ["1.01*k", "-1.01*k"],
        [
            "-0.9905782007586781593285241975658603",
            "0.02726031862651430054826248229123313",
            "0.9905782007586781593285241975658612",
            "0.02726031862651430054826248229122999",
            "1.229594321886180673398026380737614e-30",
        ],
    ),
    (
        10,
        rq.Laguerre(),
        ["2*pi*i*k"],
        [
            "0.1117584272623561772124012933999737",
            "0.2562728467192776457173768863681607",
            "22.26655031566540160756089911100924",
            "0.000000001566522959063074817020561585788270",
            "0.00000002291295460809274271050398963413506",
        ],
    ),
    (
        8,
        rq.Laguerre(),
        ["2*pi*i*k", "2*pi*i*k"],
        [
            "0.1252670896452463839973739367627419",
            "0.2830094384919541038282102836535480",
            "14.84294296754297099694201219373627",
            "0.000002106640450958953238924006214326914",
            "0.0000001234915517983855171108371650183532",
        ],
    ),
]

# To 40 digits from Arb: n, measure, a row counted from 1, its node and its weight.
EXTREME = [
    (
        200,
        rq.Laguerre("1"),
        200,
        "769.7845580509572068605682973720300014891",
        "1.104148705256859716410942213758318720718e-330",
    ),
    (
        27,
        rq.Laguerre("0"),
        26,
        "80.71276384709605438365449064113918680021",
        "9.209310916917907681818856149093759735765e-35",
    ),
    (
        200,
        rq.Jacobi("249", "169"),
        200,
        "0.7877522221304685744385603620829950665426",
        "1.732679604252270598590006515009677758768e-127",
    ),
    (
        1024,
        rq.Jacobi("-0.9", "0"),
        1024,
        "0.9999997998982201215693644562551225794451",
        "2.809751648094846664112325243859111565125",
    ),
    (
        500,
        rq.Jacobi("0", "0"),
        500,
        "0.9999884567522129566504445641773896964074",
        "0.00002962364448548283715150547367933933878429",
    ),
]


@pytest.mark.parametrize(("n", "measure", "poles", "figures"), GQRAT)
def test_rule_matches_gqrat(n, measure, poles, figures):
    rule = rq.gauss(n, measure, poles, digits=30)
    assert rule.m == 2 * n
    ours = [rule.nodes[0], rule.weights[0], rule.nodes[-1], rule.weights[-1], rule.error_constant]
    for value, figure in zip(ours, figures, strict=True):
        assert_close(value, figure, 28)


@pytest.mark.parametrize(("n", "measure", "row", "node", "weight"), EXTREME)
def test_weight_is_accurate_relative_to_itself(n, measure, row, node, weight):
    rule = rq.gauss(n, measure, digits=40)
    assert_close(rule.nodes[row - 1], node, 39)
    assert_close(rule.weights[row - 1], weight, 39)


def test_mass_may_be_far_below_the_range_of_a_float():
    rule = rq.gauss(24, rq.Jacobi(89999, 9999, 0, 1), digits=40)
    with mp.workdps(50):
        assert_close(sum(rule.weights), "1.769383112936498934603648195418142645772e-14120", 39)


def test_mass_may_be_beyond_the_range_of_mpfr():
    rule = rq.gauss(3, rq.Laguerre(10**9), digits=20)
    with mp.workdps(50):
        assert_close(sum(rule.weights), mp.factorial(10**9), 20)
