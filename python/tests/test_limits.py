"""Ctrl-C and lack of memory. Each case runs in an interpreter of its own."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs timers and limits as Linux has them")

PREAMBLE = """
import resource, signal
import numpy as np, scipy.sparse as sp, zerofill
line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(30, 30))
square, cube = sp.csc_array(sp.kronsum(line, line)), sp.csc_array(sp.kronsum(sp.kronsum(line, line), line))
"""


def printed(program):
    return subprocess.run([sys.executable, "-c", PREAMBLE + program], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(
    "call", ["lu.solve(np.ones((900, 2000)))", "lu.solve_batch(np.outer(np.ones(999), square.data), np.ones(900))"]
)
def test_ctrl_c_is_raised_once(call):
    program = f"""
lu = zerofill.splu(square)
signal.signal(signal.SIGALRM, signal.default_int_handler)
try:
    signal.setitimer(signal.ITIMER_REAL, 0.15)
    while True:
        assert np.isfinite({call}).all()
except KeyboardInterrupt:
    print(zerofill.splu(cube).shape)
"""
    assert printed(program) == "(27000, 27000)\n"


def test_lack_of_memory_is_a_memory_error():
    program = """
for megabytes in 5, 20, 40, 60, 80, 110, 4000:
    size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + (megabytes << 20)
    resource.setrlimit(resource.RLIMIT_AS, (size, resource.RLIM_INFINITY))
    try:
        lu = zerofill.splu(cube)
        lu.refactor(cube), lu.L, print("done")
    except MemoryError:
        print("refused")
    lu = None
"""
    outcomes = printed(program).split()
    assert (outcomes[0], outcomes[-1], len(outcomes)) == ("refused", "done", 7)
