"""Which variable of generated Modelica holds which column of a trace."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field


@dataclass
class Declaration:
    type: str
    name: str
    notes: dict[str, str]


@dataclass
class Class:
    outer: "Class | None"
    classes: dict[str, "Class"] = field(default_factory=dict)
    declarations: list[Declaration] = field(default_factory=list)
    literals: list[str] = field(default_factory=list)

    def find(self, name: str) -> "Class | None":
        first, *rest = name.split(".")
        found = self.classes.get(first)
        if found is None:
            return self.outer.find(name) if self.outer else None
        for part in rest:
            found = found.classes.get(part) if found else None
        return found


TOKEN = re.compile(r'//[^\n]*|"(?:[^"\\]|\\.)*"|[\w.]+|\S')
CLASSES = {"block", "connector", "function", "model", "package", "record"}
PREFIXES = {"discrete", "encapsulated", "final", "inner", "input", "output", "parameter", "partial", "replaceable"}


def split(tokens: Sequence[str], separator: str) -> Iterator[list[str]]:
    """The runs of tokens between the separators that are outside parentheses."""
    depth, start = 0, 0
    for index, token in enumerate([*tokens, separator]):
        depth += (token == "(") - (token == ")")
        if token == separator and depth == 0:
            yield list(tokens[start:index])
            start = index + 1


def notes_in(tokens: list[str]) -> dict[str, str]:
    if "__hybridge" not in tokens:
        return {}
    start = tokens.index("__hybridge") + 2
    return {key: json.loads(text) for key, _, text in split(tokens[start : tokens.index(")", start)], ",")}


def parse(text: str) -> Class:
    """The classes of generated Modelica, with their components and enumerations."""
    current, names, declaring = Class(None), [""], True
    for tokens in split([token for token in TOKEN.findall(text) if not token.startswith("//")], ";"):
        while tokens:
            if tokens[0] in CLASSES and tokens[2:3] != ["="]:
                current = current.classes.setdefault(tokens[1], Class(current))
                names.append(tokens[1])
                declaring, tokens = True, tokens[2:]
            elif tokens[0] in ("public", "protected", "equation", "algorithm"):
                declaring, tokens = tokens[0] in ("public", "protected"), tokens[1:]
            elif tokens[0] in PREFIXES or tokens[0] == "initial" or tokens[0].startswith('"'):
                tokens = tokens[1:]
            else:
                break
        if tokens == ["end", names[-1]] and current.outer:
            current, declaring = current.outer, True
            names.pop()
        elif tokens[:1] == ["type"] and tokens[3] == "enumeration":
            end = max(index for index, token in enumerate(tokens) if token == ")")
            literals = [notes_in(literal).get("state", literal[0]) for literal in split(tokens[5:end], ",")]
            current.classes[tokens[1]] = Class(current, literals=literals)
        elif declaring and len(tokens) > 1 and tokens[0] != "outer":
            current.declarations.append(Declaration(tokens[0], tokens[1], notes_in(tokens)))
    return current


@dataclass
class Source:
    """A Modelica variable for a column. With `state` it is a step, and tells whether that state is active."""

    path: str
    literals: list[str]
    state: str | None
    is_string: bool


def dotted(*names: str) -> str:
    return ".".join(name for name in names if name)


def sources(model: Class, prefix: str, instance: str, found: dict[str, list[Source]]) -> dict[str, list[Source]]:
    """`prefix` is the path of `model` in Modelica, and `instance` its name in a trace."""
    for declaration in model.declarations:
        path, inner, notes = dotted(prefix, declaration.name), model.find(declaration.type), declaration.notes
        if inner and inner.declarations:
            sources(inner, path, dotted(instance, notes.get("instance", declaration.name)), found)
        is_noted = "column" in notes or "own" in notes
        if is_noted or not (inner and inner.declarations):
            literals = inner.literals if inner else []
            source = Source(path, literals, notes.get("state"), declaration.type == "String")
            column = found.setdefault(notes.get("column", dotted(instance, notes.get("own", declaration.name))), [])
            column.insert(0 if is_noted else len(column), source)
    return found


def columns_of(text: str) -> dict[str, list[Source]]:
    system = parse(text).find("Out.System")
    return sources(system, "", "", {}) if system else {}
