"""A planner's effect and keywords: declared once, and shown in every one of its methods."""

import inspect
from collections.abc import Callable
from dataclasses import MISSING, dataclass, fields
from difflib import get_close_matches
from functools import wraps
from typing import Any, ClassVar, NamedTuple, get_args, get_type_hints

#: What each argument means, unless a design says otherwise.
_MEANINGS = {
    "nobs": "The number of observations.",
    "alpha": "The error rate: 0.05 for a 5% test or a 95% interval.",
    "power": "The probability that the test rejects.",
    "width": "The interval's full width or, if one-sided, its limit's distance from the effect.",
    "k_predictors": "The number of predictors under test, without the intercept.",
    "k_controls": "The number of control variables.",
    "null": "The effect under the null hypothesis.",
    "alternative": "The direction of the test.",
    "model": "Whether the predictors are jointly normal with the response, or fixed.",
    "dep_var": "What goes on the horizontal axis.",
    "ax": "The matplotlib axes to draw on; by default, new ones.",
    "title": "Replaces the default title.",
    "plt_kwds": "Passed to matplotlib's ``plot``.",
}


class Effect(NamedTuple):
    """What `effect_size` stands for, as plots and sentences need to know."""

    symbol: str
    #: The ends of its range that it cannot take.
    open_ends: tuple[float, ...] = ()
    #: Whether controls make it a "partial" one.
    partial: bool = False


RHO, RHO2 = Effect("ρ", (-1, 1), partial=True), Effect("ρ²", (1,), partial=True)


@dataclass(frozen=True, kw_only=True)
class Design:
    """The keyword-only arguments that all methods of a planner take.

    A field whose default is a string is a choice. The others are numbers, which
    broadcast; those whose default is None may be left out.
    """

    #: The text for `help`: on the effect, and on any word that is special to this design.
    meanings: ClassVar[dict[str, str]]


def publish(method: Callable[..., Any], owner: type, design: type[Design]) -> Callable[..., Any]:
    """Return `method` as a method of `owner`, with ``**design`` spelt out."""
    signature = inspect.signature(method)
    *own, _ = signature.parameters.values()
    broadcasts = any("ArrayLike" in str(p.annotation) for p in own)
    keywords = [
        inspect.Parameter(
            field.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=inspect.Parameter.empty if field.default is MISSING else field.default,
            annotation=field.type if broadcasts else str(field.type).replace("ArrayLike", "float"),
        )
        for field in fields(design)
    ]
    parameters = [*own, *keywords]
    names = [p.name for p in parameters[1:]]

    @wraps(method)
    def published(self: Any, *args: Any, **given: Any) -> Any:
        for name in given:
            if name not in names:
                guess = "".join(f" Did you mean {n!r}?" for n in get_close_matches(name, names, 1))
                raise TypeError(
                    f"{type(self).__name__}.{method.__name__} has no argument {name!r}.{guess} "
                    f"It takes {', '.join(names)}."
                )
        return method(self, *args, **given)

    hints = {**get_type_hints(method), **get_type_hints(design)}
    meanings = {**_MEANINGS, **design.meanings}
    entries = [_entry(p, hints.get(p.name), meanings[p.name]) for p in parameters[1:]]
    text = inspect.cleandoc(method.__doc__ or "")
    published.__doc__ = "\n".join([text, "", "Parameters", "----------", *entries])
    published.__module__ = owner.__module__
    published.__qualname__ = f"{owner.__qualname__}.{method.__name__}"
    published.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return published


def _entry(parameter: inspect.Parameter, hint: Any, meaning: str) -> str:
    """Return one item of a numpydoc list of parameters."""
    kind = parameter.annotation.removesuffix(" | None").replace("ArrayLike", "array_like")
    if isinstance(parameter.default, str):
        kind = "{" + ", ".join(map(repr, get_args(hint))) + "}"
    if parameter.default is not parameter.empty:
        kind += ", optional" if parameter.default is None else f", default {parameter.default!r}"
    return "\n    ".join([f"{parameter.name} : {kind}", *inspect.cleandoc(meaning).splitlines()])
