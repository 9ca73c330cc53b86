"""What one cell of a published table can hold."""

import re

_DASHES = "-‐‑‒–—―−"
_MARKS = "*∗⁎†‡§ᵃᵇᶜᵈ⁺"
_NUMBER = re.compile(
    rf"(?P<sign>[+{re.escape(_DASHES)}]?)\s?"
    r"(?P<digits>\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE](?P<power>[-+−]?\d{1,3}))?"
    rf"\s?(?:\(?[{_MARKS}]+\)?|n\.?s\.?)?"
)
_PLACEHOLDER = re.compile(rf"[{re.escape(_DASHES)}_.…]*|NA|N/A|n/a|NaN|nan|<NA>|#N/A")
_MARK = re.compile(rf"[{_MARKS}]+|n\.?s\.?")


def number(cell: str) -> float | None:
    """Return the number in a cell, past any significance marks; None if there is none."""
    match = _NUMBER.fullmatch(cell)
    if match is None:
        return None
    power = (match["power"] or "0").replace("−", "-")
    value = float(f"{match['digits'].replace(',', '.')}e{power}")
    return value if match["sign"] in ("", "+") else -value


def is_placeholder(cell: str) -> bool:
    """Tell whether a cell is blank, dashed or marked as missing."""
    return _PLACEHOLDER.fullmatch(cell) is not None


def is_bracketed(cell: str) -> bool:
    """Tell whether a cell is a number in brackets, as reliabilities are printed."""
    return cell[:1] + cell[-1:] in ("()", "[]") and number(cell[1:-1].strip()) is not None


def is_value(cell: str) -> bool:
    """Tell whether a cell could stand in the body of a matrix."""
    return number(cell) is not None or is_placeholder(cell) or is_bracketed(cell)


def is_fraction(cell: str) -> bool:
    """Tell whether a cell is a number that is not written as a whole one."""
    match = _NUMBER.fullmatch(cell)
    return match is not None and bool(match["power"] or re.search(r"[.,]\d", match["digits"]))


def is_mark(cell: str) -> bool:
    """Tell whether a cell holds significance marks alone."""
    return _MARK.fullmatch(cell) is not None
