"""Runs a model in rumoca, in a process of its own, so that a crash or a hang can be reported."""

import importlib
import pickle
import re
import sys
from itertools import pairwise
from pathlib import Path

from .reference import Reference
from .runs import ERROR, Mismatch, Precision, Run, Stop, execute, terminated

PRECISION = Precision(seconds=1e-5, drift=0.0, fraction=1e-4)
STEP = 0.01


def run(file: Path, reference: Reference, until: float, seconds: float) -> Run:
    """It has a row wherever the reference has one, and ends soon after it."""
    stop, times = reference.stop, sorted({float(row[0]) for row in reference.rows})
    step = max((later - earlier for earlier, later in pairwise(times)), default=STEP)
    step = max(round(step, 9), STEP) if stop or until < STEP else round(step, 9)
    whole = run_until(file, min(until, stop.time + 2 * step) if stop else until, step, seconds)
    if whole.time or not whole.stop:
        return whole
    # A failed assertion leaves no rows, so a second run ends just before it.
    end = min(whole.stop.time, stop.time if stop else until) - 2 * PRECISION.seconds
    if end <= 2 * PRECISION.seconds:
        return whole
    before = run_until(file, end, step, seconds)
    return Run(before.time, before.values, whole.stop)


def run_until(file: Path, until: float, step: float, seconds: float) -> Run:
    result = file.with_name("rumoca.pickle")
    command = [sys.executable, "-m", __name__, str(file), str(until), str(step), str(result)]
    try:
        done = execute(command, Path(__file__).parent.parent, seconds)
    except TimeoutError:
        raise Mismatch(f"it does not end within {seconds:g} s") from None
    if done.returncode:
        raise Mismatch(f"it does not run: {done.stderr.strip()[-400:] or f'status {done.returncode}'}")
    loaded: Run = pickle.loads(result.read_bytes())
    return loaded


def simulate(file: Path, until: float, step: float, solver: str) -> Run:
    rumoca = importlib.import_module("rumoca")
    try:
        model = rumoca.Session().loads(file.read_text(encoding="utf-8"), model="Out.System")
        result = model.simulate(until, dt=step, config=rumoca.SimConfig(solver=solver, rtol=1e-9, atol=1e-11))
    except rumoca.RumocaError as error:
        if failed := re.search(r"assert failed at t=(\S+): (.*)", str(error)):
            return Run([], {}, Stop(float(failed[1]), failed[2], ERROR))
        # The implicit solver gives up when an event falls next to an output time.
        if solver == "auto" and isinstance(error, rumoca.SimulationError):
            return simulate(file, until, step, "rk-like")
        sys.exit(str(error)[:400])
    time = [float(instant) for instant in result.time]
    stop = terminated(time[-1] if time else 0.0, result.termination) if result.termination else None
    return Run(time, {name: result[name] for name in result.names}, stop)


if __name__ == "__main__":
    outcome = simulate(Path(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]), "auto")
    Path(sys.argv[4]).write_bytes(pickle.dumps(outcome))
