import pytest

from gnomon_log import LogError, LogWarning, read_statistics

pytestmark = pytest.mark.filterwarnings("error")

START = "Current time, 1.500000000000000e+00,Steps,7"
READ = {"Current time": 1.5, "Steps": 7}


@pytest.mark.parametrize(
    "line",
    [
        "Time,0.5,Steps,55,RHS fn evals,85",
        "Time,0,5,Steps,55,RHS fn evals,85",
        '"Time";"0,5";"Steps";55;"RHS fn evals";85;;',
    ],
)
def test_statistics(saved, line):
    calls = list(read_statistics(saved(f"Solving, please wait\n{line}\r\n")))
    assert calls == [{"Time": 0.5, "Steps": 55, "RHS fn evals": 85}]


def test_statistics_of_calls_that_share_a_line(saved):
    path = saved("Current time,1,Steps,5,Fails,0Current time,2,Steps,9,Fails,1\n")
    assert [(call["Steps"], call["Fails"]) for call in read_statistics(path)] == [(5, 0), (9, 1)]


@pytest.mark.parametrize("pair", ["Time,n/a", "Ti\N{REPLACEMENT CHARACTER}e,1", "Time\t2,1"])
def test_damaged_statistics_name_the_line(saved, pair):
    with pytest.raises(LogError, match="line 2"), pytest.warns(LogWarning):
        list(read_statistics(saved(f"\n{pair},Steps,55,Fails,0,Iters,3\n")))


@pytest.mark.parametrize(
    ("name", "cell", "value"),
    [
        ("Root fn evals", "020.5", 0),
        ("Root fn evals", "012 outputs written", 0),
        ("Root fn evals", "01,2,3", 0),
        ("Root fn evals", "0Done", 0),
        ("Root fn evals", "5Done", 5),
        ("Number of iterations for DEE", "020", 0),
        ("LS iters per NLS iter", " 2.500000000000000e+0020", 2.5),
        ("LS iters per NLS iter", " 2,500000000000000e-0120.5", 0.25),
        ("Min. spectral radius", " 2.500000000000000e+10Done", 2.5e10),
    ],
)
def test_a_number_whose_form_shows_its_end(saved, name, cell, value):
    assert list(read_statistics(saved(f"{START},{name},{cell}\n"))) == [READ | {name: value}]


@pytest.mark.parametrize(
    ("ending", "kept", "warning"),
    [
        ("Root fn evals,85Done\n", {"Root fn evals": 85}, "85 may be wrong"),
        ("Root fn evals,85,2,3\n", {"Root fn evals": 85}, "85 may be wrong"),
        ("Root fn evals,85", {"Root fn evals": 85}, "no line break"),
        ("Root fn evals,8520.5\n", {}, "Root fn evals is left out"),
        ("Root fn evals,8520.5,x,1\n", {}, "Root fn evals is left out"),
        ("Min. spectral radius, 2.500000000000000e+105\n", {}, "radius is left out"),
        ("NLS iters,n/a,NLS fails,0\n", {}, "NLS iters is left out"),
        ("NLS iters,3?,NLS fails,0\n", {"NLS iters": 3}, "nothing is read from 'NLS fails' on"),
    ],
)
def test_a_number_in_doubt_gives_a_warning(saved, ending, kept, warning):
    with pytest.warns(LogWarning, match=warning):
        assert list(read_statistics(saved(f"{START},{ending}"))) == [READ | kept]


@pytest.mark.parametrize(
    "before", ["t = 1: ", "Final statistics: ", "20.5", "x,1,y,2,z,3,done\n", "Time,1,y,2,z,3\n"]
)
def test_other_output_is_passed_over(saved, before):
    assert list(read_statistics(saved(f"{before}{START}\n"))) == [READ]


def test_the_programs_own_pairs_on_the_line_are_kept(saved):
    calls = list(read_statistics(saved(f"run,3,{START},wall,0.25\n")))
    assert calls == [READ | {"run": 3, "wall": 0.25}]


def test_a_damaged_line_loses_no_other(saved):
    with pytest.warns(LogWarning, match="line 1"):
        assert list(read_statistics(saved(f"Current time,?,Steps,5\n{START}\n"))) == [READ]


def test_a_missing_comma_splits_no_call(saved):
    calls = list(read_statistics(saved(f"{START}Explicit slow RHS fn evals,9\n")))
    assert calls == [READ | {"Explicit slow RHS fn evals": 9}]


def test_calls_of_kinsol_and_of_the_adjoint_stepper(saved):
    text = "Nonlinear iters,2,Nonlinear fn evals,3\nNum backwards steps,4,Num recompute steps,5\n"
    assert [list(call.values()) for call in read_statistics(saved(text))] == [[2, 3], [4, 5]]
