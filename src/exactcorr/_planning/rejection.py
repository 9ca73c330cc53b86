"""The probability that a test rejects, and its solution for each unknown."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import special

from .._inference.models import Model
from .._inference.study import MIN_ALPHA, critical_score
from .._numerics.arrays import Floats, blockwise
from .._numerics.laws import SEARCH_BLOCK, Law
from .._numerics.scores import SECANT_TOLERANCE, score_between
from .._numerics.search import find_root
from .planner import Scenario
from .sizing import Excess

# A solved effect or alpha must give the power back to within this share of its smaller tail.
_ACHIEVED = 1e-6


def _acceptance(law: Law, alternative: str, null: Floats, cut: Floats) -> tuple[Floats, Floats]:
    """Return the critical odds; None on a side that never rejects."""
    low = None if alternative == "larger" else law.quantile(-cut, null)
    return low, None if alternative == "smaller" else law.quantile(cut, null)


def _rejection(law: Law, low: Floats, high: Floats, effect: Floats) -> Floats:
    """Return the normal score of the probability beyond the critical odds."""
    if low is None:
        return -law.score(high, effect)
    if high is None:
        return law.score(low, effect)
    return -score_between(law.score(low, effect), law.score(high, effect))


def _power_excess(
    model: Model,
    alternative: str,
    nobs: Floats,
    k: Floats,
    k_controls: Floats,
    effect: Floats,
    null: Floats,
    cut: Floats,
    target: Floats,
) -> Floats:
    """Return by how much the power exceeds `target`, both as normal scores."""
    law = model.law(nobs, k, k_controls)
    return _rejection(law, *_acceptance(law, alternative, null, cut), effect) - target


def _null(scenario: Scenario) -> Floats:
    return scenario.odds("null") if "null" in scenario.values else np.float64(0)


def _cut(scenario: Scenario) -> Floats:
    return critical_score(scenario["alpha"], scenario.alternative)


def _require_detectable(scenario: Scenario) -> None:
    """Exclude the cases in which no choice of the unknown gives the power."""
    if "alpha" in scenario.values:
        scenario.exclude(
            scenario["power"] <= scenario["alpha"],
            "power must exceed alpha, which the test attains with no effect at all; got "
            "power={power} and alpha={alpha}.",
        )
    if "effect_size" not in scenario.values:
        return
    effect, null = scenario["effect_size"], scenario.values.get("null", 0.0)
    scenario.exclude(
        effect == null,
        "effect_size={effect_size} equals the null, so the power is alpha at every nobs. "
        "Give the effect that the study should detect.",
    )
    for asked, meant, wrong in (
        ("larger", "smaller", effect < null),
        ("smaller", "larger", effect > null),
    ):
        if scenario.alternative == asked:
            scenario.exclude(
                wrong,
                f"effect_size={{effect_size}} is {meant} than the null, {{null}}, so the power "
                f"of alternative={asked!r} never exceeds alpha. Use alternative={meant!r}.",
                null=null,
            )


def critical_odds(scenario: Scenario) -> tuple[Floats, Floats]:
    """Return the scenario's critical odds; None on a side that never rejects."""
    return _acceptance(scenario.law(), scenario.alternative, _null(scenario), _cut(scenario))


def power_of(scenario: Scenario) -> Floats:
    """Return the probability that the test rejects."""
    effect = scenario.odds("effect_size")
    return special.ndtr(_rejection(scenario.law(), *critical_odds(scenario), effect))


def criterion(scenario: Scenario) -> tuple[Excess, Sequence[Floats]]:
    """Return the power as a criterion in nobs, and that criterion's other arguments."""
    _require_detectable(scenario)
    effect, target = scenario.odds("effect_size"), special.ndtri(scenario["power"])
    args = scenario.k, scenario.k_controls, effect, _null(scenario), _cut(scenario), target
    return partial(_power_excess, scenario.model, scenario.alternative), args


def _solve_alpha(scenario: Scenario) -> Floats:
    model, alternative = scenario.model, scenario.alternative
    tails = 2 if alternative == "two-sided" else 1
    low, high = special.ndtri(np.array([MIN_ALPHA, 1 - 1e-16]) / tails)

    def excess(score: Floats, target: Floats, *args: Floats) -> Floats:
        nobs, k, k_controls, effect, null = args
        return _power_excess(model, alternative, nobs, k, k_controls, effect, null, -score, target)

    def solve(*args: Floats) -> Floats:
        start = 0 * args[0] - 2
        score = find_root(excess, start, low, high, args, tolerance=SECANT_TOLERANCE, probe=0.5)
        return tails * special.ndtr(score)

    args = *scenario.design, scenario.odds("effect_size"), _null(scenario)
    return blockwise(solve, special.ndtri(scenario["power"]), *args, size=SEARCH_BLOCK)


def _solve_effect(scenario: Scenario) -> Floats:
    model, law = scenario.model, scenario.law()
    null, target = _null(scenario), special.ndtri(scenario["power"])
    low, high = critical_odds(scenario)
    # With one tail, the effect is a confidence limit at the critical value.
    effect = law.limit(low, target) if high is None else law.limit(high, -target)
    if low is None or high is None:
        return model.scale.decode(effect)

    # The other tail adds power, so the root lies between the null and that limit.
    def excess(share: Floats, start: Floats, span: Floats, *args: Floats) -> Floats:
        target, low, high, *design = args
        return _rejection(model.law(*design), low, high, np.sinh(start + share * span)) - target

    def solve(start: Floats, span: Floats, *rest: Floats) -> Floats:
        args = start, span, *rest
        share = find_root(
            excess, 1 + 0 * span, 0.0, 1.0, args, tolerance=SECANT_TOLERANCE, probe=0.01
        )
        return model.scale.decode(np.sinh(start + share * span))

    start = np.arcsinh(null)
    args = start, np.arcsinh(effect) - start, target, low, high, *scenario.design
    return blockwise(solve, *args, size=SEARCH_BLOCK)


def solve_for(scenario: Scenario, name: str) -> Floats:
    """Solve for the effect or for alpha, and confirm that the answer gives the power."""
    _require_detectable(scenario)
    value = _solve_alpha(scenario) if name == "alpha" else _solve_effect(scenario)
    scenario.values[name] = value
    reached, power = power_of(scenario), scenario["power"]
    scenario.exclude(
        ~(abs(reached - power) <= _ACHIEVED * np.minimum(power, 1 - power) + 1e-15),
        f"No {name} within its range gives power={{power}} at nobs={{nobs}}; the nearest, "
        f"{{{name}}}, gives {{reached}}. Change nobs or the power.",
        reached=reached,
    )
    return value
