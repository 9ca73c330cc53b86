from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import TypeVar

T_co = TypeVar("T_co", covariant=True, default=Any)

Scalar: TypeAlias = float | np.floating[Any] | np.integer[Any]
# None in a list is a missing value, or an option that is left out.
Numbers: TypeAlias = ArrayLike | Sequence[Scalar | None] | Sequence[Sequence[Scalar | None]]
FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]

# A Series or a DataFrame, whether or not pandas' own stubs are installed.
class Labelled(Protocol):
    @property
    def iloc(self) -> Any: ...
