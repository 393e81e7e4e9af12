"""Try a refusal in a process that would be stopped if it began the work."""

import os
import subprocess
import sys

import pytest

from tools import ROOT

SPARE_MEGABYTES, SPARE_SECONDS = 200, 10

# The caps are set on top of what the imports and `setup` have used, which differs between machines.
_CHILD = """
import resource, sys, time
import numpy as np
import epilab as el

for name in el.__all__:
    if f"el.{{name}}(" in {code!r}:
        getattr(el, name)
{setup}
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + {megabytes} * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + {seconds},) * 2)
started = time.process_time()
try:
    exec({code!r})
except el.EpilabError as error:
    print(time.process_time() - started, error)
else:
    sys.exit("Nothing was refused.")
"""


def timed_refusal(code, setup=""):
    """The processor time that `code` takes to raise an EpilabError, and the error's message."""
    if sys.platform != "linux":
        pytest.skip("Only Linux enforces a cap on memory.")
    child = _CHILD.format(code=code, setup=setup, megabytes=SPARE_MEGABYTES, seconds=SPARE_SECONDS)
    done = subprocess.run(
        [sys.executable, "-"],
        input=child,
        cwd=ROOT,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, f"exit status {done.returncode}\n{done.stderr}"
    seconds, _, message = done.stdout.strip().partition(" ")
    return float(seconds), message


def refusal_under_caps(code, setup=""):
    """The message with which `code` is refused. It may use `el`, `np` and what `setup` defines."""
    return timed_refusal(code, setup)[1]
