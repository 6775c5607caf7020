"""The values in the cells of a trace."""

import re
from collections.abc import Iterator
from functools import lru_cache

Value = float | str | list["Value"] | tuple["Value", ...]
NUMBER = re.compile(r"-?\d+(\.\d*)?([eE][-+]?\d+)?")
TRUTH = {"true": 1.0, "false": 0.0}


@lru_cache(maxsize=4096)
def parse_value(text: str) -> Value:
    """A cell of a trace: a number, a Boolean, a name, or a list or tuple of those."""
    nest: list[list[Value]] = [[]]
    for token in re.findall(r'"(?:[^"\\]|\\.)*"|[^][(),\s]+|[])[(]', text):
        if token in "[(":
            nest.append([])
        elif token in "])":
            items = nest.pop()
            nest[-1].append(items if token == "]" else tuple(items))
        else:
            nest[-1].append(float(token) if NUMBER.fullmatch(token) else TRUTH.get(token, token))
    return nest[0][0]


def fields(value: Value) -> list[Value]:
    """The fields of a tuple at any depth. A list of tuples gives a list per field."""
    if isinstance(value, tuple):
        return [part for item in value for part in fields(item)]
    if isinstance(value, list) and value:
        return [list(column) for column in zip(*map(fields, value), strict=True)]
    return [value]


def elements(value: Value, subscripts: tuple[int, ...] = ()) -> Iterator[tuple[str, Value]]:
    if isinstance(value, list):
        for index, item in enumerate(value, 1):
            yield from elements(item, (*subscripts, index))
    else:
        yield (f"[{','.join(map(str, subscripts))}]" if subscripts else ""), value
