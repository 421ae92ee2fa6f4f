import subprocess
import time


def wait_for(condition, seconds=40):
    stop = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < stop
        time.sleep(0.02)


def _living():
    rows = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,stat="], text=True).splitlines()
    return {int(pid): int(parent) for pid, parent, state in map(str.split, rows) if state[0] != "Z"}


def children_of(pid):
    return [child for child, parent in _living().items() if parent == pid]


def is_running(pid):
    return pid in _living()
