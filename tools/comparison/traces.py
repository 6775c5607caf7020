"""Compares a Modelica run with the simulator's, row by row."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from .cells import Value, elements, fields, parse_value
from .declarations import Source
from .reference import Reference
from .runs import DEADLOCK, ERROR, UNSETTLED, Impossible, Mismatch, Precision, Run, Stop

# A tool may notice a failed assertion only at its next row.
LATE_ERROR = 0.01
# Each run gives up on endless firing by a count of its own, and a solver loses sight of ever smaller bounces.
UNSETTLED_SLACK = 1e-3


@dataclass
class Comparison:
    run: Run
    columns: dict[str, list[Source]]
    precision: Precision
    compared: set[str] = field(default_factory=set)
    missing: set[str] = field(default_factory=set)
    strings: set[str] = field(default_factory=set)
    values: int = 0
    # For each column, the cell and the row that were last found to agree.
    latest: dict[str, tuple[str, int]] = field(default_factory=dict)

    def series(self, path: str) -> Sequence[float] | None:
        """A clock of the StateGraph2 target has its value in `y`."""
        return self.run.values.get(path, self.run.values.get(f"{path}.y"))

    def check(self, column: str, cell: str, time: float, probe: float) -> None:
        """Compares the cell of instant `time` with the last row up to `probe`."""
        row = max(0, bisect.bisect_right(self.run.time, probe) - 1)
        if self.latest.get(column) != (cell, row):
            self.check_row(column, cell, time, row)
            self.latest[column] = (cell, row)

    def check_row(self, column: str, cell: str, time: float, row: int) -> None:
        # The first column has taken the name of a variable that is called so.
        found = self.columns.get("time" if column == "time#2" else column, [])
        if found and found[0].state is not None:
            self.expect(column, cell, self.active_steps(found, row), time)
            return
        if found and found[0].is_string:
            self.strings.add(column)
            return
        literals = found[0].literals if found else []
        is_state = bool(literals) and not cell.startswith("[") or cell in ("", *literals)
        parts = [cell] if is_state else fields(parse_value(cell))
        if len(parts) > 1:
            found = [leaf[0] for name, leaf in self.columns.items() if name.startswith(f"{column}.")]
        if len(found) < len(parts):
            self.missing.add(column)
        for source, part in zip(found, parts, strict=False):
            for subscript, expected in elements(part):
                series = self.series(source.path + subscript)
                if source.is_string:
                    self.strings.add(column)
                elif series is None:
                    self.missing.add(column)
                elif source.literals:
                    self.expect(column, expected, literal(source, series[row]), time)
                elif isinstance(expected, float):
                    self.check_number(column, expected, series, row, time)
                else:
                    self.expect(column, expected, float(series[row]), time)

    def active_steps(self, steps: list[Source], row: int) -> str:
        active = []
        for step in steps:
            series = self.run.values.get(f"{step.path}.active")
            if series is None:
                raise Mismatch(f"the run has no variable {step.path}.active")
            if step.state is not None and series[row] > 0.5:
                active.append(step.state)
        return "+".join(active)

    def check_number(self, column: str, expected: float, series: Sequence[float], row: int, time: float) -> None:
        times, slack = self.run.time, self.precision.slack(time)
        held, rate = float(series[row]), 0.0
        if row + 1 < len(times) and times[row + 1] > times[row]:
            rate = (float(series[row + 1]) - held) / (times[row + 1] - times[row])
        elif row > 0 and times[row] > times[row - 1] + slack:
            rate = (held - float(series[row - 1])) / (times[row] - times[row - 1])
        # Between its rows, a run does not tell the value of what moves.
        if rate and time - times[row] > 2 * slack:
            return
        is_whole = not rate and expected.is_integer() and held.is_integer()
        allowed = 0.0 if is_whole else self.precision.fraction * max(1.0, abs(expected)) + 2 * slack * abs(rate)
        self.expect(column, expected, expected if abs(expected - held) <= allowed else held, time)

    def expect(self, column: str, expected: Value, actual: Value, time: float) -> None:
        self.compared.add(column)
        self.values += 1
        if expected != actual:
            raise Mismatch(f"at time {time:.9g}, {column} is {actual!r}, but {expected!r} in hybridge")


def literal(source: Source, number: float) -> Value:
    return source.literals[round(number) - 1] if 1 <= number <= len(source.literals) else number


def compare_rows(reference: Reference, comparison: Comparison, end: float) -> None:
    """Compares the state just after each instant, and what stays the same also just before the next."""
    rows, columns = reference.rows, reference.header[1:]
    for index, (row, following) in enumerate(pairwise(rows)):
        time, next_time = float(row[0]), float(following[0])
        slack = comparison.precision.slack(next_time)
        if next_time - time <= 2 * slack or time + slack >= end:
            continue
        later = rows[min(index + 2, len(rows) - 1)]
        for column, cell, next_cell, later_cell in zip(columns, row[1:], following[1:], later[1:], strict=True):
            try:
                comparison.check(column, cell, time, time + slack)
            except Mismatch:
                # Without a transition, a value such as that of `x <= 1` may hold for this instant only.
                if cell == next_cell or next_cell != later_cell:
                    raise
                comparison.check(column, next_cell, time, time + slack)
            if cell == next_cell and next_time <= end + slack:
                comparison.check(column, cell, next_time - slack, min(next_time, end) - slack)
    stop = reference.stop
    if stop and stop.kind == DEADLOCK and end + comparison.precision.slack(end) >= stop.time:
        for column, cell in zip(columns, rows[-1][1:], strict=True):
            comparison.check(column, cell, stop.time, stop.time + comparison.precision.slack(stop.time))


def left_out(reference: Reference, comparison: Comparison) -> list[str]:
    """The columns without a Modelica variable. Only those may change that the conversion is known to remove."""
    missing = []
    for index, column in enumerate(reference.header):
        # An automaton with one nameless location has an empty column.
        if column in comparison.missing and (cells := {row[index] for row in reference.rows}) != {""}:
            missing.append(column)
            if column not in reference.removable and len(cells) > 1:
                raise Mismatch(f"{column} changes in hybridge, but has no Modelica variable")
    return missing


def compare_stops(expected: Stop | None, actual: Stop | None, until: float, precision: Precision) -> None:
    if expected is None:
        if actual and actual.time < until - precision.slack(until):
            raise Mismatch(f"only Modelica stops, at time {actual.time:.9g}: {actual.message}")
        return
    if actual is None:
        if expected.time < until - precision.slack(until):
            raise Mismatch(f"only hybridge stops, at time {expected.time:.9g}: {expected.message[:200]}")
        return
    slack = precision.slack(expected.time) + (UNSETTLED_SLACK if expected.kind == UNSETTLED else 0.0)
    latest = slack + (LATE_ERROR if actual.kind == ERROR else 0.0)
    if actual.kind != expected.kind or not -slack <= actual.time - expected.time <= latest:
        raise Mismatch(
            f"Modelica stops at time {actual.time:.9g} ({actual.message}), "
            f"and hybridge at time {expected.time:.9g} ({expected.message[:200]})"
        )


def compare(reference: Reference, comparison: Comparison, until: float) -> str:
    """Says what agrees, or raises."""
    run, stop = comparison.run, reference.stop
    if run.time:
        compare_rows(reference, comparison, min(until, run.time[-1], stop.time if stop else until))
    compare_stops(stop, run.stop, until, comparison.precision)
    ending = f"both stop at time {stop.time:.9g}: {stop.message[:120]}" if stop else f"both reach time {until:g}"
    missing = left_out(reference, comparison)
    if not comparison.values:
        raise Impossible(f"no values; {ending}")
    summary = f"{comparison.values} values in {len(comparison.compared)} of {len(reference.header[1:])} columns; {ending}"
    if missing:
        summary += f"; not in Modelica: {', '.join(missing)}"
    if comparison.strings:
        summary += f"; strings, which no result holds: {', '.join(sorted(comparison.strings))}"
    return summary
