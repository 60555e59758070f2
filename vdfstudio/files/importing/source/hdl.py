"""What Verilog and VHDL share: index ranges, aggregates, and ROMs that are written as case statements."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Literal

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.reading import Guess
from vdfstudio.files.importing.source.scope import MISFITS, Index, Scope, Statement, assembled
from vdfstudio.files.importing.source.values import Datum, check_size, joined, value_of
from vdfstudio.fixedpoint.formats import MAX_WORD_BITS

Choices = Sequence[int] | Literal["others"] | None  # None is the next position
Labels = Callable[[], list[Datum] | None]  # None is the default

LARGEST_INDEX = 2**31
# Stands for `N - 1 downto 0` where the file does not give N: the direction is known, and the length is not.
DESCENDING = range(0, 0, -1)
_CONTROL_SIGNAL = re.compile(r"(?i)state|fsm|next|nxt|sel|count|cnt|addr|valid|ready|(?:^|_)en(?:able)?$")


def inclusive(left: int, right: int) -> range:
    if max(abs(left), abs(right)) > LARGEST_INDEX:
        raise OverflowError(left, right)
    return range(left, right + 1) if left <= right else range(left, right - 1, -1)


def index_range(
    left: Callable[[], Datum], right: Callable[[], Datum], is_descending: bool = False
) -> range | None:
    try:
        return inclusive(left().whole, right().whole)
    except MISFITS:
        return DESCENDING if is_descending else None


def concatenated(parts: Sequence[Datum]) -> Datum:
    """One word from the bits of several, the first highest."""
    word = width = 0
    for part in parts:
        if not part.width or part.data.size > 1 or width > MAX_WORD_BITS:
            raise InputError("joins bits of unknown width, or too many; write each word whole")
        word, width = word * 2**part.width + part.whole % 2**part.width, width + part.width
    return replace(value_of(word, is_integer=True), width=width, width_is_stated=True)


def aggregate(items: Sequence[tuple[Choices, Datum]], indices: range | None) -> Datum:
    """The elements by rising index. Those without a choice fill the declared range from its left."""
    default = next((value for choices, value in items if choices == "others"), None)
    positional = [value for choices, value in items if choices is None]
    if len(positional) == len(items):
        if indices and len(indices) != len(items):
            raise InputError(f"declares {len(indices)} elements but lists {len(items)}; correct one of them")
        return joined(positional[:: 1 if indices is None else indices.step])
    if default is not None and len(items) == 1 and not indices:
        if default.data.any():
            raise InputError("fills an array or a word of unknown length; list the values")
        return default.holding(0)
    if default is not None and not indices:
        raise InputError("fills an array whose length this file does not give; write its range in numbers")
    places = indices or range(len(items))
    cells: dict[Index, Datum] = {
        (places[n],): value for n, (choices, value) in enumerate(items) if choices is None
    }
    for choices, value in items:
        for index in () if choices is None or isinstance(choices, str) else choices:
            if (index,) in cells:
                raise InputError(f"gives element {index} twice; keep one value")
            cells[index,] = value
            check_size(len(cells))
    if indices and default is not None:
        cells.setdefault((indices[0],), default)
    return assembled(cells, [indices or None], default)


@dataclass
class Roms:
    """Follows the open case statements: an assignment under the label 3 sets element 3 of its target."""

    scope: Scope
    _labels: list[Labels | None] = field(default_factory=list)
    _widths: dict[str, int] = field(default_factory=dict)  # of each ROM's address; 0 where it is not stated
    _defaults: dict[str, Datum] = field(default_factory=dict)

    @property
    def is_open(self) -> bool:
        return bool(self._labels)

    def open(self) -> None:
        self._labels.append(None)

    def choose(self, labels: Labels) -> None:
        self._labels[-1:] = [labels]

    def close(self) -> None:
        del self._labels[-1:]

    def assign(
        self,
        name: str,
        statement: Statement,
        index: Callable[[], Index] | None,
        compute: Callable[[], Datum],
    ) -> None:
        """An assignment in a process, to a whole signal or to the element `index`."""
        if self._labels and not _CONTROL_SIGNAL.search(name):
            self._assign_under_labels(name, statement, index or tuple, compute)
        elif index is not None:
            self.scope.assign_cell(name, statement, lambda: [index()], compute)
        elif name not in self._widths:  # a ROM's register may also be reset
            self.scope.assign(name, statement, compute)

    def _assign_under_labels(
        self, name: str, statement: Statement, index: Callable[[], Index], compute: Callable[[], Datum]
    ) -> None:
        scope = self.scope
        try:
            labels = [choose() if choose else None for choose in self._labels]
            if None in labels:
                self._defaults[name] = compute()
                return
        except MISFITS:
            if name in self._widths and statement.names:
                scope.spoil(name, statement, "is under a label that is no constant, or is none itself")
            return
        if name not in self._widths and (known := scope.variables.get(name)) and not known.is_listed:
            scope.declare(name, known.declared, known.line)  # forgets its value after a reset
        values = [one or [] for one in labels]
        self._widths[name] = max((label.width or 0) * label.width_is_stated for label in values[-1])

        def indices() -> list[Index]:
            check_size(*map(len, values))
            return [(*(label.whole for label in chosen), *index()) for chosen in product(*values)]

        scope.enter()  # a label that is given twice conflicts
        scope.assign_cell(name, statement, indices, compute)
        scope.leave()

    def finish(self) -> None:
        """A default fills the gaps between labels, and is the last word where just one address is left."""
        for name, width in self._widths.items():
            variable, default = self.scope.variables[name], self._defaults.get(name)
            variable.is_listed &= any(
                abs(cell.data).max(initial=0) > 1 or not cell.is_integer for cell in variable.cells.values()
            )
            if default is None or not variable.cells:
                continue
            variable.default, first = default, min(variable.cells)
            if default.data.any() and len(first) == 1 and len(variable.cells) == 2**width - 1:
                variable.cells = {(0,): default, (2**width - 1,): default} | variable.cells
            elif default.data.any() and len(variable.cells) != 2**width:
                text = f"The default of the case statement for '{name}' was not taken as a further tap."
                variable.guesses += (Guess(text),)
