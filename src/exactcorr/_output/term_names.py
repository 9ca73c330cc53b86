"""A formula's columns as a reader would name them: "sex: female", for C(sex)[T.female]."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from .._sources.fits import column_names, original_names
from .._sources.terms import categories_of, column_parts

INTERCEPT = "Intercept"

# A column whose name is no identifier: Q('body mass'), or `body mass`.
_QUOTED = re.compile(r"""\bQ\(\s*(['"])(.*?)\1\s*\)|`(.*?)`""")
_MODULE = re.compile(r"\b(np|numpy)\.(?=\w+\()")
_CALL = re.compile(r"(?P<function>\w+)\((?P<arguments>.*)\)", re.DOTALL)
_POWER = re.compile(r"\s*\*\*\s*([23])(?![\d.])")
_SERIES = {"bs": "spline", "cr": "spline", "cc": "spline", "cs": "spline", "poly": "polynomial"}
# What a contrast puts before a level, and how to say that it is no plain dummy.
_CODINGS = {"T": "", "S": " (sum coding)", "H": " (Helmert coding)", "D": " (difference coding)"}
_TRENDS = {".L": "linear", ".Q": "quadratic", ".C": "cubic"}


def _first_argument(arguments: str) -> str:
    depth = 0
    # A quoted name may hold commas and brackets, so it is passed over whole.
    for token in re.finditer(r"""'[^']*'|"[^"]*"|`[^`]*`|[][(),]""", arguments):
        depth += (token[0] in ("(", "[")) - (token[0] in (")", "]"))
        if depth == 0 and token[0] == ",":
            return arguments[: token.start()]
    return arguments


def _variable(code: str) -> tuple[str, str | None]:
    """Return what a factor measures, and the function that only codes it, if there is one."""
    call, function = _CALL.fullmatch(code), None
    if call and call["function"] in ("C", "I", *_SERIES):
        code, function = _first_argument(call["arguments"]), call["function"]
    code = _POWER.sub(lambda power: "²" if power[1] == "2" else "³", _MODULE.sub("", code))
    return _QUOTED.sub(lambda quoted: quoted[2] or quoted[3], code), function


def _level(text: str) -> str:
    """Return what stands in a column's brackets, without the code of its contrast."""
    coding, _, level = text.partition(".")
    if level and coding in _CODINGS:
        return level + _CODINGS[coding]
    if text[:2] in _TRENDS:
        return f"{_TRENDS[text[:2]]} trend"
    if re.fullmatch(r"\^\d+", text):
        return f"trend of degree {text[1:]}"
    return text


def column_labels(fit: Any) -> list[str]:
    """Return the label of each of a fit's columns. A name that the user gave is kept."""
    labels = []
    # The engines number a spline's columns differently, so they are counted afresh.
    numbers: dict[str, dict[str, int]] = defaultdict(dict)
    names = zip(column_names(fit), original_names(fit), column_parts(fit), strict=True)
    for name, original, parts in names:
        words = []
        for code, level in parts if name == original else ():
            variable, function = _variable(code)
            if level is None:
                words.append(variable)
            elif function in _SERIES:
                number = numbers[code].setdefault(level, len(numbers[code]) + 1)
                words.append(f"{variable}: {_SERIES[function]} {number}")
            else:
                words.append(f"{variable}: {_level(level)}")
        labels.append(" × ".join(words) or (INTERCEPT if name == "const" else str(name)))
    return labels


def response_label(name: str, from_formula: bool) -> str:
    """Return the label of a response."""
    return _variable(name)[0] if from_formula else name


def reference_categories(fit: Any) -> Iterator[str]:
    """Yield, as "sex: male", each category with which a factor's dummies are compared."""
    compared = defaultdict(set)
    for parts in column_parts(fit):
        for code, level in parts:
            if level is not None and level.startswith("T."):
                compared[code].add(level.removeprefix("T."))
    for code, levels in compared.items():
        others = [each for each in map(str, categories_of(fit, code)) if each not in levels]
        if len(others) == 1:
            yield f"{_variable(code)[0]}: {others[0]}"
