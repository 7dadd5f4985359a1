"""Threads and memory."""

from concurrent.futures import ThreadPoolExecutor

import onmatch
import pytest

MEGABYTES = """
        def megabytes(field):
            with open("/proc/self/status") as status:
                return next(int(line.split()[1]) for line in status if field in line) / 1024
"""


def test_eight_threads_at_once(rng):
    problems = [rng.random((n, n + 1)) for n in [3, 30, 100, 700] * 8]

    def totals(_):
        return [(onmatch.assign(c).cost, onmatch.transport(c[:100]).cost) for c in problems]

    want = totals(None)
    try:
        for threads in 1, None:
            onmatch.set_threads(threads)
            with ThreadPoolExecutor(8) as pool:
                assert list(pool.map(totals, range(8))) == [want] * 8
    finally:
        onmatch.set_threads(None)


@pytest.mark.alone
def test_one_thread_uses_one_core(script):
    assert float(script("""
        onmatch.set_threads(1)
        batch = rng.random((300, 200, 200))
        onmatch.assign_many(batch)
        start, used = time.monotonic(), time.process_time()
        for _ in range(10):
            onmatch.assign_many(batch)
        print((time.process_time() - used) / (time.monotonic() - start))
    """)) < 1.3


def test_the_interpreter_ends_while_a_daemon_thread_solves(script):
    script("""
        costs = rng.random((1500, 1500))
        def solve():
            while True:
                onmatch.transport(costs[1:])
        threading.Thread(target=solve, daemon=True).start()
        time.sleep(0.2)
    """)


def test_memory_stays_flat_over_a_million_small_calls(script):
    assert float(script(MEGABYTES + """
        from onmatch.scipy import linear_sum_assignment
        costs, bad = rng.random((6, 5)), np.full((2, 2), np.nan)
        def calls(rounds):
            for _ in range(rounds):
                for _ in range(15):
                    linear_sum_assignment(costs)
                onmatch.assign(costs, best=2, stats=True)
                onmatch.transport(costs)
                onmatch.assign_many([costs])
                onmatch.Matcher("greedy", costs).match(costs[0])
                try:
                    onmatch.assign(bad)
                except ValueError:
                    pass
        calls(5000)
        before = megabytes("VmRSS")
        calls(50000)
        print(megabytes("VmRSS") - before)
    """)) < 3


def test_a_large_matrix_is_not_copied(script):
    assert float(script(MEGABYTES + """
        costs = rng.random((3000, 3000))
        before = megabytes("VmHWM")
        onmatch.assign(costs)
        print(megabytes("VmHWM") - before)
    """)) < 3000 * 3000 * 8 / 2**20 / 3


def test_the_heap_is_given_back_when_idle(script):
    script(MEGABYTES + """
        x, y = rng.random((2, 1000000))
        onmatch.assign([[1]])
        before = megabytes("VmRSS")
        onmatch.assign(x=x, y=y)
        held = megabytes("VmRSS") - before
        assert held > 50, held
        for _ in range(100):
            time.sleep(0.1)
            if megabytes("VmRSS") - before < held / 3:
                sys.exit()
        sys.exit("the heap is still held")
    """)


def test_too_little_address_space_is_a_memory_error(script):
    assert "ulimit -v" in script(MEGABYTES + """
        import resource
        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(resource.RLIMIT_AS, (int(megabytes("VmSize") + 500) << 20, hard))
        try:
            onmatch.assign([[1]])
        except MemoryError as error:
            print(error)
        resource.setrlimit(resource.RLIMIT_AS, (int(megabytes("VmSize") + 1800) << 20, hard))
        assert onmatch.assign([[1]]).cost == 1
        x, y = rng.random((2, 3000000, 2))
        try:
            onmatch.transport(x=x, y=y)
            sys.exit("it fitted")
        except MemoryError:
            pass
    """)
