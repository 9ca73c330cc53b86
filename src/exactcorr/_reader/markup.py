"""HTML, LaTeX and Markdown, reduced to lines of plain cells."""

import html
import re
import unicodedata
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from itertools import zip_longest

from .cells import is_value
from .source import MAX_LINES, MAX_WIDTH, Line, require_few

_ARGUMENT = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_OPTION = r"(?:\[[^\[\]]*+\])?"
# What is said about a table, which becomes a line of its own.
_CAPTION = re.compile(rf"\\caption\*?{_OPTION}({_ARGUMENT})|\\end\{{(?:tabular|longtable)\w*\*?\}}")
_STACK = re.compile(rf"\\(?:makecell|shortstack|thead){_OPTION}{_ARGUMENT}")
_SPAN = re.compile(r"\\multicolumn\s*\{(\d{1,3})\}")
_ROW_END = re.compile(r"\\\\(?:\[[-\d.]{1,8} ?[a-z]{2}\])?|\\tabularnewline")
# Commands whose arguments are not text, by the number of those arguments.
_LAYOUT = re.compile(
    rf"\\begin\{{(?:tabular[x*y])\}}{_ARGUMENT}{_OPTION}{_ARGUMENT}"
    rf"|\\begin\{{(?:tabular|longtable|array)\}}{_OPTION}\s?{_ARGUMENT}"
    rf"|\\def\\\w+(?:#\d)*{_ARGUMENT}"
    rf"|\\(?:multi(?:column|row)|resizebox|setlength|(?:re)?newcommand|fontsize){_OPTION}"
    rf"{_ARGUMENT}{_OPTION}(?:{_ARGUMENT}|\*)"
    r"|\\(?:begin|end|label|cline|cmidrule|\w{0,4}color|h?phantom|[hv]space\*?|(?:rotate|scale|par)box)"
    rf"{_OPTION}(?:\(\w*\))?{_ARGUMENT}{_OPTION}|\\(?:addlinespace|\w{{3,6}}rule|makecell){_OPTION}"
)
_TOKEN = re.compile(r"\\([a-zA-Z]+) ?|\\(.)|-{2,3}|[{}$~]", re.DOTALL)
_SYMBOLS = {
    **dict.fromkeys(("ast", "star", "textasteriskcentered"), "*"),
    **dict.fromkeys(("dag", "dagger", "textdagger", "ddag", "ddagger"), "†"),
    **dict.fromkeys(("textminus", "textendash", "textemdash", "--", "---"), "–"),
    **dict.fromkeys(("textsuperscript", "tnote", "textasciicircum"), "^"),
    **dict.fromkeys(("dots", "ldots", "cdots"), "..."),
    **{"textbackslash": "\\", "textasciitilde": "~", "textless": "<", "textgreater": ">"},
    **{"textbar": "|", "pm": "±", "times": "×", "~": " "},
}
_EMPHASIS = re.compile(r"(\*{1,3}|_{1,2}|`)([^*_`].*?)(?<!\\)\1")


def _symbol(match: re.Match[str]) -> str:
    if match[2]:
        return match[2] if match[2] in "&%$#_{} " else ""
    name = match[1] or match[0]
    try:
        case = "CAPITAL" if name.istitle() else "SMALL"
        return unicodedata.lookup(f"GREEK {case} LETTER {name}")
    except KeyError:
        return _SYMBOLS.get(name, "")


def _plain_latex(cell: str) -> str:
    return _TOKEN.sub(_symbol, _LAYOUT.sub("", cell)).strip()


def _without_comment(line: str) -> str:
    """Cut a line at its %, unless that stands inside a whole row, where pandas may leave it."""
    code = re.split(r"(?<!\\)%", line, maxsplit=1)[0]
    return line if line.endswith("\\\\") and code.strip() and "\\\\" not in code else code


def latex_lines(text: str) -> Iterator[Line]:
    """Yield the rows of LaTeX tables, and the text around them."""
    require_few(text.count("\n"), MAX_LINES)
    text = "\n".join(map(_without_comment, text.split("\n")))
    text = _STACK.sub(lambda match: match[0].replace("\\\\", "<br>"), text)
    text = _CAPTION.sub(lambda match: rf"\\ {match[1] or ''} \\", text)
    text = re.sub(r"(?=\\begin\{(?:tabular|longtable|array|[bp]matrix))", r"\\\\", text)
    n = 1
    for row in _ROW_END.split(text, MAX_LINES + 1):
        cells = []
        for cell in re.split(r"(?<!\\)&", row, maxsplit=MAX_WIDTH):
            span = _SPAN.search(cell)
            cells += [" ".join(_plain_latex(cell).split())] + [""] * (
                int(span[1]) - 1 if span else 0
            )
        n += row.count("\n")
        yield Line(f"Line {n}", cells)


class _Tables(HTMLParser):
    """Collects the rows of HTML tables; other text becomes lines of one cell."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[Line] = []
        self._parts: list[str] = []
        self._span, self._size, self._in_row = 0, 0, False
        self._taken: dict[int, int] = {}  # By column, the last row of a cell that spans rows.

    def _close_cell(self) -> None:
        text, self._parts = "".join(self._parts), []
        if self._span:
            self.lines[-1].cells.extend([text] + [""] * (self._span - 1))
        elif text.strip() and not self._in_row:
            self.lines.append(Line(f"Line {self.getpos()[0]}", [text]))
        self._span = 0

    def _open_cell(self, attributes: dict[str, str | None]) -> None:
        cells, row = self.lines[-1].cells, len(self.lines)
        spans = (attributes.get(name) or "" for name in ("colspan", "rowspan"))
        across, down = (max(int(span[:4]), 1) if span.isdecimal() else 1 for span in spans)
        self._size += across * down
        require_few(self._size, MAX_WIDTH**2)
        while self._taken.get(len(cells), 0) >= row:
            cells.append("")
        if down > 1:
            self._taken |= dict.fromkeys(range(len(cells), len(cells) + across), row + down - 1)
        self._span = across

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("br", "sup"):
            self._parts.append("<br>" if tag == "br" else "^")
        elif tag in ("tr", "td", "th"):
            self._close_cell()
            if tag == "tr" or not self._in_row:
                self.lines.append(Line(f"Line {self.getpos()[0]}", []))
            self._in_row = True
            if tag != "tr":
                self._open_cell(dict(attrs))

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table") or (tag in ("p", "div") and not self._in_row):
            self._close_cell()
            self._in_row &= tag in ("td", "th")
        elif tag in ("p", "div"):
            self._parts.append("<br>")
        if tag == "table":
            self._taken.clear()

    def handle_data(self, data: str) -> None:
        if self.cdata_elem is None:  # Not a script or a style sheet.
            self._parts.append(data.replace("\n", " "))


def html_lines(text: str) -> list[Line]:
    """Return the rows of HTML tables, and the text around them."""
    parser = _Tables()
    parser.feed(text + "</table>")
    return parser.lines


def plain_markdown(cell: str) -> str:
    """Return a cell without emphasis, inline HTML and escapes."""
    cell = re.sub(r"(?<!\\)</?(?:b|i|em|strong|sub)>|</sup>", "", cell).replace("<sup>", "^")
    emphasis = _EMPHASIS.fullmatch(cell)
    cell = emphasis[2] if emphasis else cell
    return re.sub(r"\\([^\w\s]|_)|&#?\w+;", lambda m: m[1] or html.unescape(m[0]), cell).strip()


def _stacked(cell: str) -> list[str]:
    """Return a cell's lines if it stacks values, and otherwise its text as one line."""
    parts = [" ".join(part.split()) for part in re.split(r"\n|<br ?/?>", cell, maxsplit=8)]
    parts = [part for part in parts if part] or [""]
    if "$" in parts[0] and is_value(formula := _plain_latex(parts[0]).replace(" ", "")):
        parts[0] = formula
    return parts if is_value(parts[0]) else [" ".join(parts)]


def unstacked(lines: Iterable[Line]) -> Iterator[Line]:
    """Tidy each cell, and give what is stacked under a correlation a line of its own."""
    for line in lines:
        if not re.search(r"[\s<$]", "".join(line.cells)):
            yield line
            continue
        stacks = (_stacked(cell) if cell else [""] for cell in line.cells)
        for cells in zip_longest(*stacks, fillvalue=""):
            yield Line(line.place, list(cells))
