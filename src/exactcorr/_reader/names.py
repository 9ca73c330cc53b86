"""Names: their numbers, the words that break ties, and which heading names which row."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

# "3. Age", "3 Age", "(3) Age", "3: Age", and R's "[3,]" and "[,3]"; not "3.5 kg" or "3rd".
_NUMBERED = re.compile(r"[(\[]?,?(\d{1,4})(?:(?:,?\]|[.):])(?!\d)\s*|\s+|$)(.*)")
_ALPHA = r"(cronbach|mcdonald|coefficient)?s?(α|alpha|ω|omega)"
RELIABILITY = re.compile(rf"{_ALPHA}|(composite)?reliabilit(y|ies)")
_MEAN = "m|means?|mw|avg|average"
MOMENT = re.compile(rf"{_MEAN}|sds?|st(an)?d(ard)?(dev(iations?)?)?|stdev")
#: Statistics of location and shape, the only ones that can be negative.
LOCATION = re.compile(rf"{_MEAN}|mdn|median|m(in|ax)(imum)?|sum|skew(ness)?|kurt(osis)?")
_TEST = r"p(values?)?|sig(nifi[ck]an[cz]e?)?((1|2|one|two)tailed|2seitig|bilateral)?|df"
_SPREAD = r"se|variance|range|(m|mean)sd|(lower|upper)?\d\dci(lower|upper)?"
_OTHERS = rf"{MOMENT.pattern}|{LOCATION.pattern}|{RELIABILITY.pattern}|cr|ave|vif"
_STATISTIC = re.compile(rf"{_OTHERS}|{_SPREAD}|{_TEST}|n|n?obs|observations")
_TERM = r"(?:pearson|spearman|kendall|[ck]orr?[eé]la)\S{0,20}"
#: How SPSS, JASP and jamovi end a row's label: "Pearson Correlation", "Spearman's rho".
COEFFICIENT = re.compile(rf"(?i)\b{_TERM}( ({_TERM}|coefficient|r|rho|tau\S*|b|de|nach)){{0,3}}$")
_CORNER = r"(\w*variable|var|measure|scale|item|construct|factor|(row)?name|term|parameter)s?|no"
# The most words in a name that spaces have split.
_MAX_WORDS = 20


def numbered(label: str) -> tuple[int | None, str]:
    """Split "3. Age" or "(3) Age" into 3 and "Age"; a bare number has an empty name."""
    match = _NUMBERED.fullmatch(label)
    return (int(match[1]), match[2].strip()) if match else (None, label)


def bare_number(cell: str) -> int | None:
    """Return the 3 of "3", "3.", "(3)" or "[,3]"; None if the cell holds anything else."""
    index, name = numbered(cell)
    return None if name else index


@lru_cache(4096)
def key(text: str) -> str:
    """Return text without its case and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFC", text).casefold())


def is_statistic(text: str) -> bool:
    """Tell whether a name is that of a mean, a count, a p-value or the like."""
    return _STATISTIC.fullmatch(key(text)) is not None


def is_corner(text: str) -> bool:
    """Tell whether a heading is that of the column of names."""
    return re.fullmatch(_CORNER, key(text)) is not None


def resembles(heading: str, label: str) -> bool:
    """Tell whether either text abbreviates the other, as "prsst" or "JF" does, by omissions."""
    short, long = sorted((key(heading), key(numbered(label)[1])), key=len)
    letters = iter(long)
    opens = bool(short) and (short[0] == long[0] or long.endswith(short))
    return opens and all(letter in letters for letter in short)


class Names:
    """Looks headings up among the labels of rows."""

    def __init__(self, labels: Iterable[str]) -> None:
        parts = {label: numbered(label) for label in labels if label}
        keys = {label: key(name) for label, (_, name) in parts.items()}
        counts = Counter(keys.values())
        self._exact = {name: label for label, (_, name) in parts.items() if name}
        self._exact |= {label: label for label in parts}
        # Case and punctuation may differ, as long as that leaves no doubt.
        self._loose = {x: label for label, x in keys.items() if x and counts[x] == 1}
        self.numbers = {n: label for label, (n, _) in parts.items() if n is not None}
        longest = max((label.count(" ") + 1 for label in parts), default=0)
        self._words = min(longest + 2, _MAX_WORDS)

    def find(self, heading: str) -> str | None:
        """Return the label of the row that a heading names, in words or by its number."""
        if (n := bare_number(heading)) is not None:
            return self.numbers.get(n)
        return self._exact.get(heading) or self._loose.get(key(heading))

    def named_by(self, headings: Iterable[str]) -> set[str]:
        """Return the labels that any of these headings name."""
        return set(filter(None, map(self.find, headings)))

    def _is_heading(self, phrase: str, last_word: str) -> bool:
        if phrase in self._exact:
            return True
        if not key(last_word):  # A sign, which a loose match would swallow.
            return False
        # "M SD" is two columns, although "M (SD)" in one cell is a statistic too.
        is_one_statistic = is_statistic(phrase) and not key(phrase).endswith("sd")
        return is_one_statistic or self.find(phrase) is not None

    def phrases(self, words: list[str]) -> list[str]:
        """Join the words of a spaced header into the longest headings that are known.

        Over the rows "Grit" and "Job focus"::

            Std. dev. Grit Job focus    gives    Std. dev.|Grit|Job focus
        """
        found, at = [], 0
        while at < len(words):
            for end in range(min(at + self._words, len(words)), at, -1):
                phrase = " ".join(words[at:end])
                if self._is_heading(phrase, last_word=words[end - 1]):
                    break
            found.append(phrase)
            at = end
        return found
