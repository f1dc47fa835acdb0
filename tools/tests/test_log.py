import gzip
import io
import math
import random
import tracemalloc
import warnings

import pytest

from gnomon_log import (
    LogError,
    LogWarning,
    read_attempts,
    read_messages,
    read_records,
    read_statistics,
    summarize,
)
from gnomon_log.command import main
from gnomon_log.plot import draw


def log(*lines, rank=0):
    parts = (line.strip().partition(" ") for line in lines)
    return "".join(f"[INFO][rank {rank}][scope][{label}] {text}\n" for label, _, text in parts)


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


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "run.log"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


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
    assert curves["Rank 0"] == {(0, 0.25), (0.25, 0.0625)}
    assert curves["failed error test"] == {(0.25, 0.125)}
    assert main(["plot", str(saved(RUN)), str(tmp_path / "run.png")]) == 0
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("command", ["summary", "csv", "stats"])
def test_another_kind_of_file_is_refused_with_the_cause(saved, capsys, command):
    assert main([command, str(saved("t,y\n0,1\n"))]) == 1
    assert "no line" in capsys.readouterr().err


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
    with pytest.raises(LogError, match="line 2"):
        list(read_statistics(saved(f"\n{pair},Steps,55,Fails,0,Iters,3\n")))


def test_an_ascii_terminal_gets_every_message(saved, monkeypatch):
    path = saved("[ERROR][rank 0][a][CVode] most to blame: \N{GREEK SMALL LETTER PHI}\n")
    monkeypatch.setattr("sys.stdout", terminal := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["summary", str(path)]) == 0
    terminal.seek(0)
    assert "most to blame: \\u03c6" in terminal.read()
