"""A solved power scenario as a sentence."""

import math
from typing import Any

from .._inference.study import check_alternative

_MODELS = {
    "random": "jointly normal variables (random model)",
    "fixed": "fixed predictors and normal errors (fixed model)",
}
_METHODS = {
    "exact": "calculated exactly",
    "fisher": "by Fisher's z approximation",
    "lee": "by Lee's approximation",
}
_RELATIONS = {"two-sided": "≠", "larger": ">", "smaller": "<"}


def _count(number: float, noun: str) -> str:
    return f"{number:,.13g} {noun}{'' if number == 1 else 's'}"


def power_sentence(row: dict[str, Any], subject: str, symbol: str) -> str:
    """Word one row of a power table."""
    alternative = check_alternative(row.get("alternative", "larger"))
    sides = "a two-sided" if alternative == "two-sided" else "a one-sided"
    test = f"{sides if 'alternative' in row else 'an'} {subject}"
    null = f"{row.get('null', 0):.12g}"
    variables = [
        _count(row[name], noun)
        for name, noun in (("k_predictors", "tested predictor"), ("k_controls", "control variable"))
        if row.get(name)
    ]
    design = f", with {' and '.join(variables)}" if variables else ""
    symbol = f"partial {symbol}" if row["k_controls"] and "ρ" in symbol else symbol
    # Enough digits to tell the effect from the null, and from the end of its range.
    effect = row["effect_size"]
    distances = abs(effect - row.get("null", 0)), abs(1 - abs(effect))
    digits = 4 + max([0, *(int(math.log10(abs(effect) / d)) for d in distances if d and effect)])
    # Rounded down, so that the sentence never claims more power than there is.
    percent = min(math.floor(row["power"] * 1000 + 1e-6), 999) / 10
    power = f"{percent:.1f}%" if percent else "under 0.1%"
    return (
        f"A sample of {_count(row['nobs'], 'observation')} gives {power} power to detect "
        f"{symbol} = {effect:.{digits}g} in {test} (H0: {symbol} = {null}, "
        f"H1: {symbol} {_RELATIONS[alternative]} {null}) at alpha = {row['alpha']:.4g}{design}, "
        f"{_METHODS[row.get('method', 'exact')]} for {_MODELS[row.get('model', 'random')]}."
    )
