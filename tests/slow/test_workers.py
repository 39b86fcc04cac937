"""With workers a run is as safe as without, whether they are ours or the user's own."""

import math
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import OptimizeWarning

import ffm
from ffm import Status
from ffm.solver.core.calling import holds_a_generator

PRELUDE = """\
import multiprocessing, os, signal, sys, threading, time
import numpy as np
import ffm

BOX = [(-4, 5)] * 2
def bowl(x): return float((x - 1) @ (x - 1))
"""


def command(code):
    """As in a notebook, no other process can import what the code defines."""
    return [sys.executable, "-c", f"{PRELUDE}{textwrap.dedent(code)}"]


def printed(code, folder=None):
    """In a process of its own. The timeout is only for a hang."""
    done = subprocess.run(command(code), cwd=folder, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


def test_a_function_from_a_notebook_gives_the_same_run_under_the_caller_s_errstate():
    code = """
        shift = 3
        def f(x, scale):
            assert np.geterr()["over"] == "raise" and np.geterr()["divide"] == "call"
            return scale * bowl(x) + shift + np.geterrcall()()
        with np.errstate(over="raise", divide="call", call=lambda *_: 0):
            for workers in (1, 2):
                result = ffm.minimize(f, BOX, (2,), workers=workers, maxfun=60, rng=0)
                print(round(result.fun, 6), result.trace.improvements)
    """
    alone, shared = printed(code)
    assert alone == shared
    assert shared.startswith("3.0 ")


def test_a_map_s_workers_have_the_caller_s_errstate():
    with (
        ThreadPoolExecutor(2) as pool,
        np.errstate(divide="raise"),
        pytest.raises(FloatingPointError),
    ):
        ffm.minimize(lambda x: np.float64(1) / 0, [(0, 1)], workers=pool.map)


ERRORS = """
    class Keywords(Exception):
        def __init__(self, *, code):
            super().__init__(f"code {code}")
            self.code = code
    class Formats(Exception):
        def __init__(self, code): super().__init__(f"code {code}")
    class Locked(Exception):
        def __init__(self, code):
            super().__init__(f"code {code}")
            self.lock = threading.Lock()
    def f(x, kind):
        if x[0] < 1: return bowl(x)
        raise KINDS[kind - 1](code=7) if kind else SystemExit("code 7")
    KINDS = Keywords, Formats, Locked
"""


@pytest.mark.parametrize("workers", ["2", "multiprocessing.get_context('fork').Pool(2).map"])
def test_an_awkward_exception_comes_back_with_the_result(workers):
    code = f"""{ERRORS}
    workers = {workers}
    for kind in range(4):
        try:
            ffm.minimize(f, BOX, (kind,), workers=workers, rng=0)
        except (*KINDS, SystemExit, RuntimeError) as error:
            assert error.result.fun == bowl(error.result.x) and "in f" in error.__notes__[0]
            print(type(error).__name__, error, getattr(error, "code", ""))
    """
    assert [line.strip() for line in printed(code)] == [
        "SystemExit code 7 code 7",
        "Keywords code 7 7",
        "Formats code 7",
        "RuntimeError func raised an exception that cannot leave its worker: Locked: code 7",
    ]


def test_workers_draw_different_numbers(tmp_path):
    code = """
        import random
        from numpy.random import rand
        from random import random as plain
        np.random.seed(0), random.seed(0)
        def f(x):
            with open(str(os.getpid()), "a") as file:
                print(np.random.rand(), rand(), random.random(), plain(), file=file)
            while len(os.listdir()) < 2:
                time.sleep(0.01)
            return bowl(x)
        ffm.minimize(f, BOX, workers=2, maxfun=12)
    """
    printed(code, tmp_path)
    drawn = [number for path in tmp_path.iterdir() for number in path.read_text().split()]
    assert len(set(drawn)) == len(drawn) == 48


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")


def test_workers_exit_when_their_parent_is_killed():
    code = """
        def f(x):
            os.write(1, b"%d\\n" % os.getpid())
            time.sleep(999)
        ffm.minimize(f, BOX, workers=2)
    """
    with subprocess.Popen(command(code), stdout=subprocess.PIPE, text=True) as parent:
        workers = [parent.stdout.readline().strip() for _ in range(2)]
        assert all(map(is_running, workers))
        parent.kill()
    for _ in range(600):
        if not (left := list(filter(is_running, workers))):
            break
        time.sleep(0.1)
    for pid in left:
        os.kill(int(pid), signal.SIGKILL)
    assert not left


@pytest.mark.parametrize(
    "start",
    ["threading.Thread(target=serve, daemon=True).start()", "_thread.start_new_thread(serve, ())"],
)
def test_a_library_whose_threads_have_started_does_not_hang(start, tmp_path):
    """Like JAX, it starts its thread once. The second kind is unknown to `threading`."""
    (tmp_path / "site-packages").mkdir()
    (tmp_path / "site-packages/library.py").write_text(
        "import _thread, queue, threading\n"
        "questions, answers, started = queue.SimpleQueue(), queue.SimpleQueue(), []\n"
        "def serve():\n"
        "    while True: answers.put(questions.get() ** 2)\n"
        "def square(x):\n"
        f"    if not started: started.append({start})\n"
        "    questions.put(x)\n"
        "    return answers.get(timeout=20)\n"
    )
    code = """
        sys.path.append("site-packages")
        import library
        def f(x): return library.square(x[0] - 1) + 3
        f([0])
        print(round(ffm.minimize(f, BOX, workers=2, maxfun=60, rng=0).fun, 6))
    """
    assert printed(code, tmp_path) == ["3.0"]


LOCKED_MODEL = """
import threading
import numpy as np
LOCK, CENTRE, NOISE = threading.Lock(), 0, 0
def f(x):
    with LOCK:
        return float((x - CENTRE) @ (x - CENTRE)) + NOISE * np.random.rand()
"""


class Model:
    def __init__(self):
        self.rng = np.random.default_rng(0)

    def __call__(self, x):
        return x @ x + self.rng.normal()


def ignoring(x, *_):
    return x @ x + 0 * np.random.default_rng().random()


@pytest.mark.parametrize(
    ("func", "args"),
    [
        (ignoring, (3, np.random.default_rng(0))),
        (ignoring, ({"noise": [np.random.RandomState(0)]},)),
        (ignoring, (random.Random(0),)),
        (Model(), ()),
        (lambda x, rng=np.random.default_rng(0): rng.random(), ()),  # noqa: B008
    ],
)
def test_a_generator_that_workers_would_copy_is_warned_of(func, args):
    with pytest.warns(OptimizeWarning, match="Make one inside func") as caught:
        ffm.minimize(func, [(0, 1)], args, workers=2, maxfun=3)
    assert caught.pop(OptimizeWarning).filename == __file__


@pytest.mark.filterwarnings("error::scipy.optimize.OptimizeWarning")
def test_only_other_processes_and_private_generators_earn_that_warning():
    with ThreadPoolExecutor(2) as threads, multiprocessing.get_context("spawn").Pool(1) as pool:
        for workers in (None, 1, map, threads.map):
            ffm.minimize(Model(), [(0, 1)], workers=workers, maxfun=3)
        shared = random.random, random.SystemRandom(), stats.norm()
        ffm.minimize(ignoring, [(0, 1)], shared[::2], workers=2, maxfun=3)
        assert not holds_a_generator(shared)
        with pytest.raises(OptimizeWarning, match="Generator"):
            ffm.minimize(Model(), [(0, 1)], workers=pool.map, maxfun=3)


def test_all_cores_means_those_that_may_be_used(tmp_path):
    code = """
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        else:
            os.environ["LOKY_MAX_CPU_COUNT"] = "1"
        def f(x):
            time.sleep(0.05)
            open(str(os.getpid()), "w").close()
            return bowl(x)
        ffm.minimize(f, BOX, workers=-1, maxfun=60)
        print(len(set(os.listdir()) - {str(os.getpid())}))
    """
    assert printed(code, tmp_path) == ["1"]


def test_workers_that_cannot_start_are_not_blamed_on_pickling():
    code = """
        import loky
        def refuse(*_, **__): raise OSError("no semaphores")
        loky.ProcessPoolExecutor = refuse
        try:
            ffm.minimize(bowl, BOX, workers=2)
        except RuntimeError as error:
            print(error)
    """
    (line,) = printed(code)
    assert "could not start the workers (OSError('no semaphores'))" in line
    assert "pickle" not in line


def outlasts(x, deadline):
    time.sleep(max(deadline - time.time(), 0))
    return x @ x


@pytest.mark.parametrize("workers", [1, 2, map, "threads", "processes"])
def test_after_maxtime_only_calls_under_way_finish(workers):
    """The first calls end after the deadline, and their batch holds 33 points."""
    with ThreadPoolExecutor(2) as threads, multiprocessing.get_context("spawn").Pool(2) as pool:
        workers = {"threads": threads.map, "processes": pool.map}.get(workers, workers)
        result = ffm.minimize(
            outlasts, [(-4, 5)] * 20, (time.time() + 2,), workers=workers, maxtime=0.5
        )
    assert (result.status, math.isfinite(result.fun)) == (Status.MAXTIME, True)
    assert result.nfev <= 2


def test_a_target_met_as_time_runs_out_is_a_success():
    result = ffm.minimize(
        outlasts, [(-4, 5)] * 20, (time.time() + 0.5,), workers=1, maxtime=0.1, target=1e9
    )
    assert (result.status, result.nfev) == (Status.TARGET_REACHED, 1)


def test_no_thread_that_frees_semaphores_outlives_the_run():
    """If Python exits while it is at work, loky warns of a leak."""
    code = """
        from loky.backend.queues import Queue
        feed = Queue._feed
        Queue._feed = staticmethod(lambda *parts: feed(*parts) or time.sleep(0.5))
        ffm.minimize(bowl, BOX, workers=2, maxfun=5)
        print(any("Feeder" in thread.name for thread in threading.enumerate()))
    """
    assert printed(code) == ["False"]


FORKED = "ProcessPoolExecutor(2, multiprocessing.get_context('fork')).map"


@pytest.mark.parametrize(("workers", "outcome"), [("2", "refused"), (FORKED, "[3. 3.]")])
@pytest.mark.parametrize(("noise", "box"), [(0, "BOX"), (1e-9, "BOX"), (0, "[(-1e9, 1e9)] * 2")])
def test_workers_compute_the_caller_s_function_or_are_refused(
    workers, outcome, noise, box, tmp_path
):
    (tmp_path / "model.py").write_text(LOCKED_MODEL.replace("0, 0", f"0, {noise}"))
    code = f"""
        from concurrent.futures import ProcessPoolExecutor
        import model
        model.CENTRE = 3
        try:
            print(ffm.minimize(model.f, {box}, workers={workers}, maxfun=2500, rng=0).x.round(2))
        except RuntimeError as error:
            assert "do not compute your function" in str(error) and not hasattr(error, "result")
            print("refused" if "ProcessPoolExecutor" in str(error) else "with no cure")
    """
    assert printed(code, tmp_path) == [outcome]


@pytest.mark.parametrize("held", ["threading.Lock()", "Unloadable()"])
def test_what_cannot_be_pickled_is_named_with_its_cure(held):
    code = f"""
        class Unloadable:
            def __reduce__(self): return int, ("no number",)
        held = {held}
        try:
            ffm.minimize(lambda x: held and 3, BOX, workers=2, maxfun=5)
        except TypeError as error:
            print(error)
    """
    (line,) = printed(code)
    assert line.startswith("workers need a func") and "ProcessPoolExecutor" in line


@pytest.mark.parametrize(
    ("returned", "error"),
    [
        ("'text'", "ValueError"),
        ("threading.Lock()", "TypeError"),
        ("os._exit(1)", "TerminatedWorkerError"),
        ("interrupt_once() or time.sleep(999)", "KeyboardInterrupt"),
    ],
)
def test_a_run_that_ends_while_calls_are_waiting_ends_cleanly(returned, error, tmp_path):
    """The first batch holds 33 points."""
    code = f"""
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        def interrupt_once(parent=os.getpid()):
            os.mkdir("only once")
            os.kill(parent, signal.SIGINT)
        try:
            ffm.minimize(lambda x: time.sleep(0.2) or {returned}, BOX * 10, workers=2)
        except BaseException as error:
            print(type(error).__name__, multiprocessing.active_children())
    """
    assert printed(code, tmp_path) == [f"{error} []"]


def test_a_function_may_open_a_pool_of_its_own(tmp_path):
    (tmp_path / "model.py").write_text(
        "import multiprocessing\ndef square(t): return t * t\ndef f(x):\n"
        "    with multiprocessing.Pool(1) as pool: return 3 + 0 * sum(pool.map(square, x))"
    )
    code = "import model; print(ffm.minimize(model.f, BOX, workers=2, maxfun=3).fun)"
    assert printed(code, tmp_path) == ["3.0"]


def test_in_a_daemonic_process_the_error_names_workers():
    code = """
        def search():
            try:
                ffm.minimize(bowl, BOX, workers=2, maxfun=5)
            except RuntimeError as error:
                print(error)
        process = multiprocessing.get_context("fork").Process(target=search, daemon=True)
        process.start(), process.join()
    """
    assert "leave workers out" in printed(code)[0]


def test_a_generator_is_seen_in_a_module_and_beside_an_open_file(tmp_path):
    rng, module = np.random.default_rng(0), {}
    exec("import numpy\nRNG = numpy.random.default_rng(0)\ndef f(x): return RNG.random()", module)
    assert holds_a_generator(module["f"])
    with open(tmp_path / "log", "w") as log:
        assert holds_a_generator(lambda: print(rng.random(), file=log))
        assert not holds_a_generator(lambda: print(np.random.random(), file=log))  # noqa: NPY002
