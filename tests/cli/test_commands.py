import json
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner
from mpmath import mp
from oracles import assert_close

import ratquad_mp as rq
from ratquad_mp.cli import COMMANDS, _terminal, ratquad


def run(*words):
    return CliRunner().invoke(ratquad, words, catch_exceptions=False)


def test_words_may_start_with_a_minus():
    result = run("integrate", "-t**2", "--over", "-1", "-2^2", "--pole", "-5", "--digits", "5")
    assert result.stdout.splitlines()[0] == "21.000"


def test_json_error_covers_the_printed_value():
    record = json.loads(run("integrate", "exp(t)", "--digits", "30", "--json").stdout)
    with mp.workdps(60):
        assert abs(mp.mpf(record["value"]) - 2 * mp.sinh(1)) <= mp.mpf(record["error"]) < 1e-30


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_rule_in_each_format(form):
    output = run("rule", "2", "--digits", "30", "--format", form).stdout
    last = output.splitlines()[-1].replace(",", " ").split()[0]
    with mp.workdps(40):
        node = json.loads(output)["nodes"][1] if form == "json" else last
        assert_close(mp.mpf(node), 1 / mp.sqrt(3), 30)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["integrate", "2t"], 2, "Write 2*t"),
        (["integrate", "t", "--over", "0"], 2, "needs 2"),
        (["integrate", "t", "--over", "0", "1", "--measure", "hermite"], 2, "both"),
        (["integrate", "t", "--digit", "3"], 2, "--digits"),
        (["integrate", "1/(1.001-t)", "--max-evaluations", "30"], 1, "ConvergenceError"),
        (["rule", "-3"], 2, "at least 1"),
        (["rule", "3", "--pole", "0.5"], 2, "InputError: the pole 0.5 lies on"),
        (["rule", "3", "--measure", "discrete([1], [1])"], 2, "InputError: too few terms"),
        (["rule", "3", "--measure", ""], 2, "unknown measure"),
        (["problems", "--json", "--format", "csv"], 2, "both"),
        (["integrat", "t"], 2, "Choose from audit, integrate"),
    ],
)
def test_failure_has_a_status_and_a_cause(words, status, cause):
    result = run(*words)
    assert (result.exit_code, result.stdout) == (status, "")
    assert cause in result.stderr


def test_an_interruption_has_its_own_status(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(rq.Rule, "export", interrupt)
    result = run("rule", "2")
    assert (result.exit_code, result.stderr) == (130, "Interrupted.\n")


def test_a_failed_check_says_when_the_measure_was_assumed(tmp_path):
    (path := tmp_path / "rule.txt").write_text(run("rule", "3", "--measure", "laguerre").stdout)
    assert "Legendre's was assumed" in run("verify", str(path)).stderr
    assert not run("verify", str(path), "--measure", "hermite").stderr


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_explained(name):
    command = ratquad.get_command(None, name)
    for leaf in getattr(command, "commands", {name: command}).values():
        assert all(option.help for option in leaf.params if isinstance(option, click.Option))


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_an_example(name):
    assert f"  ratquad {name}" in run(name, "--help").stdout


def test_the_list_of_commands_is_not_cut_short():
    lines = run("--help").stdout.partition("Commands:\n")[2].splitlines()
    assert [line.split()[0] for line in lines] == COMMANDS
    assert not any(line.endswith("...") for line in lines)


def test_module_runs_and_knows_its_version():
    output = subprocess.check_output([sys.executable, "-m", "ratquad_mp", "--version"], text=True)
    assert rq.__version__ in output


def test_import_leaves_the_extras_alone():
    code = "import sys, ratquad_mp; print({'click', 'rich', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_progress_shows_on_a_terminal_only(monkeypatch, capsys):
    monkeypatch.setattr(_terminal, "_QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    for is_terminal in (False, True):
        monkeypatch.setattr(sys.stderr, "isatty", lambda answer=is_terminal: answer)
        rq.clear_cache()
        with _terminal.progress_bar():
            rq.gauss(9, rq.Laguerre())
        assert ("eigenvalues" in capsys.readouterr().err) == is_terminal


def test_integrate_with_break_points_and_an_explanation():
    words = "integrate", "abs(t)", "--over", "-1", "2", "--break", "0", "--no-search", "--explain"
    record = json.loads(run(*words, "--json").stdout)
    assert [(panel["a"], panel["b"]) for panel in record["panels"]] == [("-1", "0"), ("0", "2")]
    assert float(record["value"]) == 2.5
    assert run(*words).stdout.endswith("poles: none\n")
