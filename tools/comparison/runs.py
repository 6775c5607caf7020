"""What a run of a Modelica tool gives, and how a program is run with a time limit."""

import os
import re
import signal
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

DEADLOCK = "deadlock"
ERROR = "error"
UNSETTLED = "unsettled"


class Mismatch(Exception):
    """The Modelica run differs from the simulator's, or fails."""


class Impossible(Exception):
    """The comparison cannot be made."""


@dataclass
class Stop:
    """The end of a run before its time."""

    time: float
    message: str
    kind: str


def terminated(time: float, message: str) -> Stop:
    """The generated code calls `terminate` for two reasons only."""
    return Stop(time, message, DEADLOCK if re.search(r"\bDeadlock:", message) else UNSETTLED)


@dataclass
class Run:
    time: Sequence[float]
    values: dict[str, Sequence[float]]
    stop: Stop | None = None


@dataclass(frozen=True)
class Precision:
    """How far the events of two runs may lie apart, and by what fraction their reals may differ."""

    seconds: float
    # The errors of a solver add up, so this much of the time comes on top.
    drift: float
    fraction: float

    def slack(self, time: float) -> float:
        return self.seconds + self.drift * time


def execute(command: Sequence[str], folder: Path | None, seconds: float) -> subprocess.CompletedProcess[str]:
    """Raises `TimeoutError` after ending the program and all that it has started."""
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            output, errors = process.communicate(timeout=seconds)
        except subprocess.TimeoutExpired:
            raise TimeoutError(f"{Path(command[0]).name} does not end within {seconds:g} s") from None
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
    return subprocess.CompletedProcess(command, process.returncode, output, errors)
