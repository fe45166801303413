"""Runs a command and writes what it used. Arguments: REPORT SECONDS COMMAND...

A child's peak memory starts at its parent's, so a small process has to stand between it and the harness.
"""

import os
import signal
import sys
import time

if __name__ == "__main__":
    report, cap, *command = sys.argv[1:]
    start = time.perf_counter()
    child = os.posix_spawnp(command[0], command, os.environ)
    signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
    signal.setitimer(signal.ITIMER_REAL, float(cap))
    _, status, usage = os.wait4(child, 0)
    left, _ = signal.setitimer(signal.ITIMER_REAL, 0)
    wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    with open(report, "w") as file:
        print(os.waitstatus_to_exitcode(status), int(not left), wall, cpu, peak, file=file)
