# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from numpy.typing import NDArray

class ParityChecks:
    """Of a systematic code with up to 64 checks. A column is the syndrome of one wrong bit."""

    def __init__(self, columns: list[int], /) -> None: ...
    def search(
        self, words: NDArray[Any], kept: int = 1, most_guesses: int | None = None
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """For each row of soft values: the bits to flip, and the costs of the best `kept` answers.

        An answer that is not among the `most_guesses` cheapest patterns flips nothing, and costs
        infinity. lib/soft/ordered_statistics.h explains the search.
        """
