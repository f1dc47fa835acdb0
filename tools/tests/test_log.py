import csv
import gzip
import io
import math
import random
import re
import tracemalloc
import warnings
from pathlib import Path

import pytest

from gnomon_log import (
    LogWarning,
    read_attempts,
    read_messages,
    read_records,
    summarize,
)
from gnomon_log.command import main
from gnomon_log.history import MOST_STRETCHES
from gnomon_log.plot import draw


def log(*lines, rank=0, scope="scope"):
    parts = (line.strip().partition(" ") for line in lines)
    return "".join(f"[INFO][rank {rank}][{scope}][{label}] {text}\n" for label, _, text in parts)


def plain_step(step, t, h, status="success", rank=0):
    begin = f"begin-step-attempt step = {step}, tn = {t}, h = {h}, q = 2"
    return log(begin, f"end-step-attempt status = {status}, dsm = 2.5e-09", rank=rank)


RUN = (
    log(
        "begin-step-attempt step = 1, tn = 0, h = 0.5",
        "  begin-stage stage = 0, stage type = -2, tcur = 0",
        "    begin-nonlinear-solve tol = 0.1",
        "      begin-linear-solve iterative = 1",
        "      end-linear-solve status = failed max iterations, iters = 5",
        "    end-nonlinear-solve status = failed, iters = 3",
        "  end-stage status = failed solve",
        "end-step-attempt status = failed step",
        "begin-step-attempt step = 1, tn = 0, h = 0.25",
        "  begin-stage stage = 0",
        "    begin-fast-steps",
        "      begin-step-attempt step = 1, tn = 0, h = 0.125",
        "        begin-stage stage = 0",
        "        end-stage status = success",
        "        begin-stage stage = 1",
        "        end-stage status = success",
        "      end-step-attempt status = success",
        "    end-fast-steps status = success",
        "  end-stage status = success",
        "  new-step-eta eta = 1.5",
        "end-step-attempt status = success, dsm = 0.75",
    )
    + plain_step(2, 0.25, 0.125, "failed error test")
    + plain_step(2, 0.25, 0.0625)
)


def test_records_nest(saved):
    failed, slow, *_ = read_records(saved(RUN))
    assert [solve.values["iters"] for solve in failed.find("linear-solve")] == [5]
    assert failed.children[0].values["stage type"] == -2
    (fast,) = slow.find("step-attempt")
    assert (fast.scale, fast.values["h"], len(fast.children)) == (1, 0.125, 2)
    assert slow.notes[0].values == {"eta": 1.5}


def test_attempts_count_only_their_own_parts(saved):
    failed, fast, slow, rejected, last = read_attempts(saved(RUN))
    assert (failed.nonlinear_iterations, failed.linear_iterations) == (3, 5)
    assert failed.cause == "linear-solve failed max iterations"
    assert (fast.scale, fast.stages, slow.scale, slow.stages, slow.error) == (1, 2, 0, 1, 0.75)
    assert rejected.failed and last.accepted and last.order == 2


def test_interleaved_ranks_stay_apart(saved):
    ranks = [plain_step(1, 0, h, rank=rank).splitlines(True) for rank, h in enumerate([1, 2])]
    text = "".join(line for pair in zip(*ranks, strict=True) for line in pair)
    assert [(a.rank, a.scale, a.h) for a in read_attempts(saved(text))] == [(0, 0, 1), (1, 0, 2)]


def test_vectors_are_kept_on_request(saved):
    path = saved(log("stage z_0(:) =") + " 1.5e+00\n-2\nnot a number\n7\n")
    assert next(read_messages(path, vectors=True)).values == {"z_0": [1.5, -2]}
    assert next(read_messages(path)).values == {}


FORMS = {
    "crlf": RUN.replace("\n", "\r\n"),
    "cr": RUN.replace("\n", "\r"),
    "mark": RUN.encode("utf-8-sig"),
    "utf-16": RUN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": RUN.encode("utf-16-be"),
    "utf-32": RUN.encode("utf-32"),
    "gzip": gzip.compress(RUN.encode()),
    "own output": RUN.replace("\n", "\n t = 1 \xb5s [ok]\nworking... ").encode("latin-1"),
    "launcher's tags": "".join(f"[1,0]<stdout>:{line}" for line in RUN.splitlines(True)),
    "colour": RUN.replace("[INFO]", "\x1b[32m[INFO]\x1b[0m"),
    "decimal comma": RUN.replace(".", ","),
    "zeros at the end": RUN + "\0" * 100,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike(saved, form):
    wanted = repr(list(read_attempts(saved(RUN))))
    assert repr(list(read_attempts(saved(FORMS[form])))) == wanted


def test_a_number_cut_short_is_not_believed(saved):
    with pytest.warns(LogWarning, match="line 25 has no line break"):
        *_, last = read_attempts(saved(RUN.removesuffix("e-09\n")))
    assert last.accepted and math.isnan(last.error)


def test_an_unfinished_step_is_reported(saved):
    with pytest.warns(LogWarning, match="never end, the first from line 26"):
        *_, last = read_attempts(saved(RUN + log("begin-step-attempt step = 3, tn = 1, h = 1")))
    assert last.status == "unfinished"


def test_damage_loses_no_intact_attempt(saved):
    chance = random.Random(1)
    for _ in range(500):
        content = bytearray(RUN.encode())
        for _ in range(chance.randint(1, 8)):
            start = chance.randrange(len(content) + 1)
            filling = chance.choice([chance.randbytes(2), b"nan", b"-inf", b"9" * 400, b"\n", b"]"])
            content[start : start + chance.choice([0, 1, 5, 200])] = filling
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", LogWarning)
            tracks = summarize(saved(content)).tracks.values()
        intact = content.count(b"\n[INFO][rank 0][scope][begin-step-attempt]")
        assert intact <= sum(track.attempts for track in tracks) <= 5
        assert all(list(track.describe()) for track in tracks)


def test_memory_does_not_grow_with_the_steps_inside_one_slow_step(saved):
    def peak(steps):
        fast = "".join(plain_step(step, step, 1 + step % 7) for step in range(steps))
        begin = log("begin-step-attempt step = 1, tn = 0, h = 1", "begin-fast-steps")
        path = saved(begin + fast + log("end-fast-steps", "end-step-attempt status = success"))
        tracemalloc.start()
        track = summarize(path).tracks[0, 1]
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert (track.accepted, track.history.range_of("step size")) == (steps, (1, 7))
        return most

    assert peak(45_000) < 1.2 * peak(15_000)


def test_the_summary_says_where_steps_failed(saved, capsys):
    assert main(["summary", str(saved(RUN + "[ERROR][rank 0][a.c:1][Solve] It broke.\n"))]) == 0
    printed = capsys.readouterr().out
    assert "t from 0 to 0.3125\n  4 attempts: 2 accepted, 2 failed" in printed
    assert "1 failed step (linear-solve failed max iterations) at t = 0\n" in printed
    assert "worst: 2 failures within 20 attempts, at t = 0 to 0.25" in printed
    assert "ERROR in Solve: It broke." in printed


def test_the_plot_shows_steps_and_failures(saved, tmp_path):
    sizes, *others = draw(summarize(saved(RUN))).axes
    assert [panel.get_ylabel() for panel in others] == ["order", "stages", "failures so far"]
    curves = {line.get_label(): set(zip(*line.get_data(), strict=True)) for line in sizes.lines}
    assert curves["Rank 0"] == {(0, 0.25), (0.25, 0.0625), (0.3125, 0.0625)}
    assert curves["failed error test"] == {(0.25, 0.125)}
    assert main(["plot", str(saved(RUN)), str(tmp_path / "run.png")]) == 0
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("command", ["summary", "csv", "stats"])
def test_another_kind_of_file_is_refused_with_the_cause(saved, capsys, command):
    assert main([command, str(saved("t,y\n0,1\n"))]) == 1
    assert "no line" in capsys.readouterr().err


def test_an_ascii_terminal_gets_every_message(saved, monkeypatch):
    path = saved("[ERROR][rank 0][a][CVode] most to blame: \N{GREEK SMALL LETTER PHI}\n")
    monkeypatch.setattr("sys.stdout", terminal := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["summary", str(path)]) == 0
    terminal.seek(0)
    assert "most to blame: \\u03c6" in terminal.read()


THERE_AND_BACK = (
    plain_step(1, 0, 1)
    + plain_step(2, 1, 4, "failed error test")
    + plain_step(2, 1, 2)
    + plain_step(1, 2.5, -2, "failed error test")
    + plain_step(1, 2.5, -0.5)
    + plain_step(2, 2, -2)
    + plain_step(3, 0, -1, "failed error test")
)


def pieces(line):
    found = [[]]
    for t, value in zip(*line.get_data(), strict=True):
        if math.isnan(t):
            found.append([])
        elif (t, value) not in found[-1]:
            found[-1].append((t, value))
    return found


def test_the_summary_of_a_run_that_turns_back(saved):
    printed = str(summarize(saved(THERE_AND_BACK)))
    assert "t from 0 to 3\n" in printed
    assert "3 failed error test at t = 0 to 2.5\n" in printed
    assert printed.endswith("within 20 attempts, at t = 0 to 2.5")


def test_a_backward_run_keeps_its_direction(saved):
    assert "t from 3 to 1\n" in str(summarize(saved(plain_step(1, 3, -2))))


def test_the_plot_breaks_its_lines_where_time_jumps(saved):
    sizes, _, failures = draw(summarize(saved(THERE_AND_BACK))).axes
    assert pieces(sizes.lines[0]) == [[(0, 1), (1, 2), (3, 2)], [(2.5, 0.5), (2, 2), (0, 2)]]
    assert [piece[0] for piece in pieces(failures.lines[0])] == [(0, 0), (2.5, 2)]


def test_a_jump_survives_the_thinning_of_a_long_run(saved):
    steps = MOST_STRETCHES + 1
    text = "".join(plain_step(1, f"{i * h:.15g}", h) for h in (0.1, 0.3) for i in range(steps))
    first, second = pieces(draw(summarize(saved(text))).axes[0].lines[0])
    assert ({h for _, h in first}, {h for _, h in second}) == ({0.1}, {0.3})
    assert (first[-1][0], second[0][0]) == (pytest.approx(steps * 0.1), 0)


def test_endless_jumps_take_bounded_memory(saved):
    history = summarize(saved(plain_step(1, 0, 1) * 2 * MOST_STRETCHES)).tracks[0, 0].history
    assert len(history.stretches) <= MOST_STRETCHES
    assert {(each.t, each.end) for each in history.stretches} == {(0, 1)}


def test_the_example_in_the_manual(saved, capsys, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "logs.md").read_text()
    solve = ["begin-linear-solve", "end-linear-solve status = success small rhs"]
    step = ["begin-step-attempt tn = 2", *solve, "end-step-attempt status = success"]
    monkeypatch.chdir(saved(log(*solve, *step)).parent)
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})
    assert capsys.readouterr().out == "2 success [0]\n"


@pytest.mark.parametrize(
    ("scope", "stages"),
    [("lsrkStep_TakeStepRKC", 2), ("lsrkStep_TakeStepSSPs2", 2), ("erkStep_TakeStep", 3)],
)
def test_stages_are_counted_as_the_method_counts_them(saved, scope, stages):
    lines = [line for i in range(3) for line in (f"begin-stage stage = {i}", "end-stage")]
    text = log("begin-step-attempt") + log(*lines, scope=scope) + log("end-step-attempt")
    assert next(read_attempts(saved(text))).stages == stages


def test_iterations_of_staggered_sensitivities_count(saved):
    begin, end = "begin-nonlinear-iterate", "end-nonlinear-iterate"
    updated = [begin, "nonlinear-iterate cur-iter = 1", end]
    solved = [begin, "begin-linear-solve", "end-linear-solve status = failed, iters = 4", end]
    state = ["begin-nonlinear-solve", *updated, "end-nonlinear-solve status = success, iters = 1"]
    text = log("begin-step-attempt", *state, *updated, *solved, begin, end, "end-step-attempt")
    (attempt,) = read_attempts(saved(text))
    assert (attempt.nonlinear_iterations, attempt.linear_iterations) == (3, 4)


@pytest.mark.parametrize(
    ("scope", "solve", "status", "cause"),
    [
        ("cvStep", "success", "failed solve", "constraints violated"),
        ("IDAStep", "success", "failed solve", "constraints violated"),
        ("cvStep", "failed", "failed solve", "nonlinear-solve failed"),
        ("cvStep", None, "failed solve", ""),
        ("cvStep", "success", "failed sens solve", ""),
        ("ARKodeEvolve", "success", "failed solve", ""),
    ],
)
def test_constraints_are_blamed_only_where_the_log_tells(saved, scope, solve, status, cause):
    inner = ["begin-nonlinear-solve", f"end-nonlinear-solve status = {solve}"] if solve else []
    text = log("begin-step-attempt", *inner, f"end-step-attempt status = {status}", scope=scope)
    (attempt,) = read_attempts(saved(text))
    assert (attempt.status, attempt.cause) == (status, cause)


@pytest.mark.parametrize("picture", ["a.pgf", "png", ".png", "a.txt"])
def test_a_picture_needs_a_suffix_that_can_be_drawn(saved, capsys, monkeypatch, picture):
    monkeypatch.chdir(saved(RUN).parent)
    assert main(["plot", "run.log", picture]) == 1
    assert "name the picture" in capsys.readouterr().err
    assert list(Path().iterdir()) == [Path("run.log")]


def test_a_status_is_no_markup_in_a_picture(saved):
    status = r"failed $\nonsense{$"
    figure = draw(summarize(saved(plain_step(1, 0, 1, status) + plain_step(1, 0, 0.5))))
    figure.draw_without_rendering()
    assert figure.axes[0].get_legend().get_texts()[-1].get_text() == status


@pytest.mark.parametrize("status", ["=1+1", "+A1", "-A1", "@SUM(A1)"])
def test_a_status_is_no_formula_in_a_spreadsheet(saved, capsys, status):
    assert main(["csv", str(saved(plain_step(1, 0, -1, status)))]) == 0
    (row,) = csv.DictReader(io.StringIO(capsys.readouterr().out))
    assert (row["status"], row["h"]) == (f"'{status}", "-1.0")
