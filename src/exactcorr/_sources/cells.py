"""A number, or the lack of one, as a published table prints it."""

import re

DASHES = re.escape("-‐‑‒–—―−")
MARKS = "*∗⁎†‡§ᵃᵇᶜᵈ⁺"
_NUMBER = re.compile(
    rf"(?P<sign>[+{DASHES}]?)\s?"
    r"(?P<digits>\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE](?P<power>[-+−]?\d{1,3}))?"
    rf"\s?(?:\(?[{MARKS}]+\)?|n\.?s\.?)?"
)
_PLACEHOLDER = re.compile(rf"[{DASHES}_.…]*|NA|N/A|n/a|NaN|nan|<NA>|#N/A")


def number(cell: str) -> float | None:
    """Return the number in a cell, past any significance marks; None if there is none."""
    if (match := _NUMBER.fullmatch(cell)) is None:
        return None
    power = (match["power"] or "0").replace("−", "-")
    value = float(f"{match['digits'].replace(',', '.')}e{power}")
    return value if match["sign"] in ("", "+") else -value


def is_placeholder(cell: str) -> bool:
    """Tell whether a cell is blank, dashed or marked as missing."""
    return _PLACEHOLDER.fullmatch(cell) is not None
