"""The run of `hybridge simulate`, which the Modelica must equal."""

import csv
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from .runs import DEADLOCK, ERROR, UNSETTLED, Impossible, Stop, execute


@dataclass
class Reference:
    header: list[str]
    rows: list[list[str]]
    stop: Stop | None
    removable: set[str] = field(default_factory=set)


def simulate(binary: str, model: list[str], until: float, seconds: float) -> Reference:
    try:
        done = execute([binary, "simulate", *model, "--until", str(until), "--message-format", "short"], None, seconds)
    except TimeoutError as timeout:
        raise Impossible(timeout) from None
    csv.field_size_limit(sys.maxsize)
    header, *rows = list(csv.reader(done.stdout.splitlines(keepends=True))) or [[]]
    stop = None
    if error := re.search(r"error: at time (\S+): (.*)", done.stderr):
        stop = Stop(float(error[1]), error[2], UNSETTLED if "no time passes in" in error[2] else ERROR)
    elif done.returncode or not rows:
        raise Impossible(f"hybridge cannot simulate the model\n{done.stderr.strip()}")
    elif float(rows[-1][0]) < until - 1e-5:
        stop = Stop(float(rows[-1][0]), DEADLOCK, DEADLOCK)
    return Reference(header, rows, stop)


def removable_columns(binary: str, model: Path, header: list[str]) -> set[str]:
    """Of an Acumen model: the derivatives, which may become `der(x)`, and the variables that become its modes."""
    extracted = subprocess.run([binary, "transform", model, "-t", "extract-ha"], capture_output=True, check=False)
    command = [binary, "simulate", "-", "--until", "0"]
    trace = subprocess.run(command, input=extracted.stdout, capture_output=True, check=False).stdout
    kept = next(csv.reader(trace.decode().splitlines()), header)
    return {column for column in header if column not in kept or column.endswith("'") and column[:-1] in kept}
