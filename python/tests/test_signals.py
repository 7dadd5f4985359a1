import subprocess

import pytest

pytestmark = pytest.mark.alone

HANDLER = """
#include <signal.h>
#include <string.h>
volatile long handled;
static void handle(int number) {
  volatile char stack[16384];
  memset((char *)stack, number, sizeof stack);
  handled += stack[0] == number;
}
void install(int number) { sigaction(number, &(struct sigaction){.sa_handler = handle}, 0); }
"""


@pytest.mark.parametrize("work", [
    "onmatch.assign(x=x, y=y)",
    "onmatch.transport(x=x, y=y[1:])",
    "onmatch.assign_many([matrix] * 3000)",
    "onmatch.assign(matrix[:30, :30], best=10**9)",
    "onmatch.Matcher('soar', x[:3000], history=y[:3000]).match_each(y)",
])
def test_ctrl_c_ends_a_solve_within_100_ms(script, work):
    """The best of three counts, since a shared machine can stall."""
    assert float(script(f"""
        x, y, matrix = *rng.random((2, 60000, 2)), rng.random((900, 900))
        delays = []
        def interrupt():
            delays.append(time.monotonic())
            os.kill(os.getpid(), signal.SIGINT)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for _ in range(3):
            threading.Timer(0.2, interrupt).start()
            try:
                {work}
                sys.exit("it ended before the signal")
            except KeyboardInterrupt:
                delays[-1] = time.monotonic() - delays[-1]
        assert onmatch.assign([[3]]).cost == 3
        print(min(delays))
    """)) < 0.1


@pytest.mark.parametrize("timer,number", [("REAL", "SIGALRM"), ("PROF", "SIGPROF")])
def test_a_timer_signal_during_solves(script, tmp_path, timer, number):
    """The handler is a host's own, in C, and does not ask for the signal stack."""
    library = tmp_path / "handler.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-o", library, "-"], input=HANDLER, text=True,
                   check=True)
    assert int(script(f"""
        import ctypes
        problems = [rng.random((n, n)) for n in [20, 100, 300] * 10 + [700]]
        want = [onmatch.transport(costs[1:]).cost for costs in problems]
        handler = ctypes.CDLL({str(library)!r})
        handler.install(signal.{number})
        signal.setitimer(signal.ITIMER_{timer}, 2e-4, 2e-4)
        for _ in range(20):
            assert [onmatch.transport(costs[1:]).cost for costs in problems] == want
        signal.setitimer(signal.ITIMER_{timer}, 0)
        print(ctypes.c_long.in_dll(handler, "handled").value)
    """)) > 10


def test_a_handler_that_does_not_raise_lets_the_solve_go_on(script):
    assert int(script("""
        x, y = rng.random((2, 8000, 2))
        want, inner = onmatch.assign(x=x, y=y).cost, []
        signal.signal(signal.SIGALRM, lambda *_: inner.append(onmatch.assign([[1]]).cost))
        signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
        assert onmatch.assign(x=x, y=y).cost == want
        signal.setitimer(signal.ITIMER_REAL, 0)
        print(len(inner))
    """)) > 1


def test_a_broken_pipe_is_still_an_exception(script):
    assert script("""
        onmatch.assign([[1]])
        reading, writing = os.pipe()
        os.close(reading)
        try:
            os.write(writing, b"x")
        except BrokenPipeError:
            print("raised")
    """) == "raised"
