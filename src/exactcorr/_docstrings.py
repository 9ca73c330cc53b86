"""Text that docstrings share, so that a parameter or a paper is described only once.

References
----------
Cohen (1988)
    Cohen, J. (1988). *Statistical Power Analysis for the Behavioral Sciences*, 2nd
    edition. Hillsdale, NJ: Erlbaum.
Fisher (1921)
    Fisher, R. A. (1921). On the probable error of a coefficient of correlation deduced
    from a small sample. *Metron* 1, 3-32.
Hotelling (1953)
    Hotelling, H. (1953). New light on the correlation coefficient and its transforms.
    *Journal of the Royal Statistical Society, Series B* 15, 193-232.
Kendall (1945)
    Kendall, M. G. (1945). The treatment of ties in ranking problems. *Biometrika* 33,
    239-251.
Krishnamoorthy and Xia (2008)
    Krishnamoorthy, K. and Xia, Y. (2008). Sample size calculation for estimating or
    testing a nonzero squared multiple correlation coefficient. *Multivariate Behavioral
    Research* 43, 382-410.
Lee (1971)
    Lee, Y. S. (1971). Some results on the sampling distribution of the multiple
    correlation coefficient. *Journal of the Royal Statistical Society, Series B* 33,
    117-129.
MacKinnon and others (2022)
    MacKinnon, J. G., Nielsen, M. Ø. and Webb, M. D. (2022). Fast and reliable jackknife
    and bootstrap methods for cluster-robust inference. Queen's University Working Paper
    1485.
Mendoza and Stafford (2001)
    Mendoza, J. L. and Stafford, K. L. (2001). Confidence intervals, power calculation,
    and sample size estimation for the squared multiple correlation coefficient under the
    fixed and random regression models: a computer program and useful standard tables.
    *Educational and Psychological Measurement* 61, 650-667.
Moinester and Gottfried (2014)
    Moinester, M. and Gottfried, R. (2014). Sample size estimation for correlations with
    pre-specified confidence interval. *The Quantitative Methods for Psychology* 10,
    124-130.
Olkin and Pratt (1958)
    Olkin, I. and Pratt, J. W. (1958). Unbiased estimation of certain correlation
    coefficients. *The Annals of Mathematical Statistics* 29, 201-211.
Park and Dudycha (1974)
    Park, C. N. and Dudycha, A. L. (1974). A cross-validation approach to sample size
    determination for regression models. *Journal of the American Statistical
    Association* 69, 214-218.
Schuirmann (1987)
    Schuirmann, D. J. (1987). A comparison of the two one-sided tests procedure and the
    power approach for assessing the equivalence of average bioavailability. *Journal of
    Pharmacokinetics and Biopharmaceutics* 15, 657-680.
Shieh (2006)
    Shieh, G. (2006). Exact interval estimation, power calculation, and sample size
    determination in normal correlation analysis. *Psychometrika* 71, 529-540.
"""

import inspect
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

_T = TypeVar("_T", bound=Callable[..., Any])


def sections(doc: str | None) -> dict[str, str]:
    """Return the sections of a numpydoc text by title; its opening has the title ""."""
    opening, *rest = re.split(r"^(\w.*)\n-{3,}\n", inspect.cleandoc(doc or ""), flags=re.M)
    return {"": opening, **dict(zip(rest[::2], rest[1::2], strict=True))}


def entries(section: str) -> dict[str, str]:
    """Return the entries of a list, each a head and its indented text, by name."""
    found = re.findall(r"^\S.*(?:\n+ .*)*", section, flags=re.M)
    return {name: e for e in found for name in re.split(r" :|\n", e)[0].split(", ")}


def completed(doc: str | None, names: Iterable[str], known: dict[str, str]) -> str:
    """Return `doc` with an entry for each of the `names`, and with its references in full."""
    parts = sections(doc)
    known = {**known, **entries(parts.pop("Parameters", ""))}
    listed = dict.fromkeys(known[name] for name in names if name in known)
    parts = {"": parts.pop(""), "Parameters": "\n".join(listed), **parts}
    for cited, entry in entries(sections(__doc__).get("References", "")).items():
        paper = inspect.cleandoc(entry.removeprefix(cited)) + "\n\n"
        parts["References"] = re.sub(
            rf"^{re.escape(cited)}$\n*", paper, parts.get("References", ""), flags=re.M
        )
    titled = (f"{t}\n{'-' * len(t)}\n{text}".strip() for t, text in parts.items() if text)
    return "\n\n".join(titled) + "\n"


def documented(*sources: Callable[..., Any] | str) -> Callable[[_T], _T]:
    """Complete the docstring of a function, a method or a class.

    A parameter that it does not describe gets the entry of the first of the `sources`
    that does. A source is another function, or a text with a Parameters section. A line
    of its References such as ``Shieh (2006)`` becomes the full reference.
    """
    known: dict[str, str] = {}
    for source in reversed(sources):
        doc = source if isinstance(source, str) else source.__doc__
        known |= entries(sections(doc).get("Parameters", ""))

    def complete(thing: _T) -> _T:
        # A class may list what its signature does not show, such as a distribution's shapes.
        own = entries(sections(thing.__doc__).get("Parameters", ""))
        names = own if isinstance(thing, type) else inspect.signature(thing).parameters
        thing.__doc__ = completed(thing.__doc__, names, known)
        return thing

    return complete
