"""Builds and runs a model in OpenModelica at its default settings."""

import importlib
import json
import re
from collections.abc import Sequence
from pathlib import Path

from .runs import ERROR, Mismatch, Precision, Run, Stop, execute, terminated

PRECISION = Precision(seconds=1e-5, drift=2e-5, fraction=1e-3)
MODEL = "Out.System"


def run(omc: str, file: Path, libraries: Sequence[Path], until: float, seconds: float) -> Run:
    """Any warning, and any logged assertion that does not end the run, is a fault."""
    try:
        build(omc, file, libraries, until, seconds)
        done = execute([str(file.with_name(MODEL))], file.parent, seconds)
    except TimeoutError as error:
        raise Mismatch(str(error)) from None
    entries = log_entries(done.stdout + done.stderr)
    results = file.with_name(f"{MODEL}_res.mat")
    if done.returncode < 0 or not results.exists():
        raise Mismatch(f"it crashes with status {done.returncode}: {' / '.join(entries)[-400:]}")
    values = read_results(results)
    time = values.pop("time", [])
    complaints = [entry for entry in entries if is_complaint(entry)]
    return Run(time, values, ending(done.returncode, entries, complaints, time[-1] if time else 0.0))


def build(omc: str, file: Path, libraries: Sequence[Path], until: float, seconds: float) -> None:
    # conda-forge's build names a compiler that it does not bring.
    script = ['setCompiler("gcc");', 'setCXXCompiler("g++");']
    script += [f"loadFile({json.dumps(str(library))}, uses = false);" for library in libraries]
    script += [f'loadFile("{file.name}", uses = false);']
    script += [f"translateModel({MODEL}, stopTime = {until});", "getErrorString();"]
    file.with_name("run.mos").write_text("\n".join(script) + "\n", encoding="utf-8")
    done = execute([omc, "run.mos"], file.parent, seconds)
    log = done.stdout + done.stderr
    if not file.with_name(f"{MODEL}.makefile").exists():
        error = re.search(r"Error: .*", log)
        raise Mismatch(f"it does not compile: {error[0][:400] if error else one_line(log)[-400:]}")
    # What the original libraries are warned of is not ours to mend.
    if not libraries and (warning := re.search(r"(Error|Warning): .*", log)):
        raise Mismatch(f"it compiles with a complaint: {warning[0][:400]}")
    compile_c(file.parent, seconds)


def compile_c(folder: Path, seconds: float) -> None:
    """As one unit without optimisation, which takes a third of the time. If that fails, as omc would."""
    make = ["make", "-s", "-f", f"{MODEL}.makefile", "OMC_CFLAGS_OPTIMIZATION=-O0"]
    for header in folder.glob("*.h"):
        header.write_bytes(b"#pragma once\n" + header.read_bytes())
    includes = [f'#include "{part.name}"\n' for part in sorted(folder.glob("*.c"))]
    (folder / "unit.c").write_text("".join(includes), encoding="utf-8")
    if not execute([*make, "MAINOBJ=unit.o", "OFILES="], folder, seconds).returncode:
        return
    done = execute(make, folder, seconds)
    if done.returncode:
        error = re.search(r".*\berror: .*", done.stderr)
        raise Mismatch(f"its C does not compile: {error[0][:400] if error else done.stderr.strip()[-400:]}")


def one_line(text: str) -> str:
    return " ".join(text.split())


def log_entries(log: str) -> list[str]:
    """Each on one line, such as `LOG_ASSERT error The following assertion ...`."""
    without_places = re.sub(r"\[\S+:\d+:\d+-\d+:\d+:\w+\]\n?", "", log)
    entries = re.split(r"\n(?=[^|])", without_places)
    return [one_line(entry.replace("|", " ")) for entry in entries if entry.strip()]


def is_complaint(entry: str) -> bool:
    return not re.match(r"LOG_(SUCCESS|STDOUT) info ", entry)


def ending(status: int, entries: list[str], complaints: list[str], last_row: float) -> Stop | None:
    failed = status != 0 or any(entry.startswith("LOG_ASSERT error") for entry in entries)
    for complaint in complaints:
        if not failed or "event iterations" in complaint:
            raise Mismatch(f"it logs at time {last_row:.9g} or before: {complaint[:400]}")
    if failed:
        message = complaints[0] if complaints else f"status {status}"
        time = re.search(r"at time[: ]+(\d[\d.]*(?:e[-+]?\d+)?)", " ".join(complaints))
        return Stop(float(time[1]) if time else last_row, message[:400], ERROR)
    for entry in entries:
        if call := re.search(r"Simulation call terminate\(\) at .*? Message : (.*)", entry):
            return terminated(last_row, call[1])
    return None


def read_results(file: Path) -> dict[str, Sequence[float]]:
    """Parameters become series too. The file holds no strings."""
    try:
        matrices = importlib.import_module("scipy.io").loadmat(file, chars_as_strings=False)
    except (ValueError, TypeError, OSError) as error:
        raise Mismatch(f"its result file is damaged: {error}") from None
    if "data_2" not in matrices or not matrices["data_2"].size:
        return {}
    values: dict[str, Sequence[float]] = {}
    rows = matrices["data_2"].shape[1]
    for letters, (matrix, position, *_) in zip(matrices["name"].T, matrices["dataInfo"].T, strict=True):
        # A negative position marks the negation of another variable.
        series = matrices["data_1" if matrix == 1 else "data_2"][abs(position) - 1] * (1 if position > 0 else -1)
        values["".join(letters).rstrip("\0 ")] = [float(series[0])] * rows if matrix == 1 else series.tolist()
    return values
