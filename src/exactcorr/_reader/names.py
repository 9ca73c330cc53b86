"""Names: their numbers, the words that break ties, and which heading names which row."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_NUMBERED = re.compile(r"[(\[]?,?(\d{1,4})(?:(?:,?\]|[.):])(?!\d)\s*|\s+|$)(.*)")
RELIABILITY = re.compile(
    r"(cronbach|mcdonald|coefficient)?s?(α|alpha|ω|omega)|(composite)?reliabilit(y|ies)"
)
MOMENT = re.compile(r"m|means?|mw|avg|average|sds?|st(an)?d(ard)?(dev(iations?)?)?|stdev")
#: The statistics that can be negative.
SIGNED = re.compile(
    r"m|means?|mw|avg|average|mdn|median|m(in|ax)(imum)?|sum|skew(ness)?|kurt(osis)?"
)
_STATISTIC = re.compile(
    rf"{MOMENT.pattern}|{SIGNED.pattern}|se|variance"
    r"|(m|mean)sd|n|n?obs|observations|range"
    r"|cr|ave|vif|df|p(values?)?|sig(nifi[ck]an[cz]e?)?((1|2|one|two)tailed|2seitig|bilateral)?"
    r"|(lower|upper)?\d\dci(lower|upper)?|" + RELIABILITY.pattern
)
_WORD = r"(?:pearson|spearman|kendall|[ck]orr?[eé]la)\S{0,20}"
#: How SPSS, JASP and jamovi end a row's label: "Pearson Correlation", "Spearman's rho".
COEFFICIENT = re.compile(
    rf"(?i)\b{_WORD}(?: (?:{_WORD}|coefficient|r|rho|tau\S*|b|de|nach)){{0,3}}$"
)
_CORNER = re.compile(
    r"(\w*variable|var|measure|scale|item|construct|factor|(row)?name|term|parameter)s?|no"
)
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


def key(text: str) -> str:
    """Return text without its case and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFC", text).casefold())


def is_statistic(text: str) -> bool:
    """Tell whether a name is that of a mean, a count, a p-value or the like."""
    return _STATISTIC.fullmatch(key(text)) is not None


def is_corner(text: str) -> bool:
    """Tell whether a heading is that of the column of names."""
    return _CORNER.fullmatch(key(text)) is not None


def resembles(heading: str, label: str) -> bool:
    """Tell whether either text abbreviates the other, by leaving letters out."""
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
        unique = [label for label in parts if keys[label] and counts[keys[label]] == 1]
        self._exact = {name: x for x, (_, name) in parts.items() if name} | {x: x for x in parts}
        # Case and punctuation may differ, as long as that leaves no doubt.
        self._loose = {keys[label]: label for label in unique}
        self.numbers = {n: label for label, (n, _) in parts.items() if n is not None}
        self._words = min(max((x.count(" ") + 1 for x in parts), default=0) + 2, _MAX_WORDS)

    def find(self, heading: str) -> str | None:
        """Return the label of the row that a heading names, in words or by its number."""
        if (n := bare_number(heading)) is not None:
            return self.numbers.get(n)
        return self._exact.get(heading) or self._loose.get(key(heading))

    def phrases(self, words: list[str]) -> list[str]:
        """Join the words of a spaced header into the longest headings that are known."""
        found, at = [], 0
        while at < len(words):
            for end in range(min(at + self._words, len(words)), at, -1):
                phrase = " ".join(words[at:end])
                # "M SD" is two columns, although "M (SD)" in one cell is a statistic too.
                known = self.find(phrase) or (is_statistic(phrase) and key(phrase)[-2:] != "sd")
                if phrase in self._exact or (known and key(words[end - 1])):
                    break
            found.append(phrase)
            at = end
        return found
