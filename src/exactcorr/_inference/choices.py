"""The words that an option can take, for type checkers and for `choose` alike."""

from typing import Literal, TypeAlias

Alternative: TypeAlias = Literal["two-sided", "larger", "smaller", "greater", "less"]
ModelName: TypeAlias = Literal["random", "fixed"]
#: The laws of r and of R².
RMethod: TypeAlias = Literal["exact", "fisher"]
R2Method: TypeAlias = Literal["exact", "lee"]
#: Given raw data: for what has an exact interval, and for what has none.
DataMethod: TypeAlias = Literal["exact", "robust"]
ContrastMethod: TypeAlias = Literal["normal", "robust"]
#: Which rows the pairs of a table use.
Missing: TypeAlias = Literal["pairwise", "listwise"]
