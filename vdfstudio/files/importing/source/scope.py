"""The variables of a file as its statements are followed in order.

A statement that cannot be computed spoils what it assigns, and so all that is later made from that: the
variable then holds the error, which is raised only if it is the array that is wanted. A change inside a loop
or a condition spoils too, since no control flow is followed.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, product

import numpy as np

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.names import is_usual, names_a_whole, numbered_series
from vdfstudio.files.importing.reading import Guess
from vdfstudio.files.importing.source.declared import Declared
from vdfstudio.files.importing.source.values import Datum, check_size, joined
from vdfstudio.files.text import shortened

MAX_NESTING = 40
MAX_COMPUTED_VALUES = 20_000_000  # in a whole file: about a second of arithmetic
# What NumPy raises for shapes, counts and arguments that do not fit.
MISFITS = (ValueError, TypeError, IndexError, KeyError, ArithmeticError)
# Calls whose result is no list of taps, though it is often named h.
_NOT_TAPS = re.compile(r"\b(?:freqz|fft|l?filter|figure|\w*plot|stem|fvtool|gc[af]|dfilt|dsp|fdesign)\b")
_RESPONSE = re.compile(r"\b(?:freqz|fft)\b")
_LIST_OF_NUMBERS = re.compile(r"[\[{][^\]}]{0,200}?[0-9.][\w.]{0,40}[)\s]{0,9}[,; ]\s{0,9}[-+(]?[0-9.]")
# Names of routines that rewrite the array that they are given.
CHANGES_ITS_ARGUMENT = re.compile(
    r"(?i)normali[sz]|scale|revers|mirror|flip|rotate|transform|sort|swap|shuffle|fill|mem(?:cpy|set|move)|copyto"
)

Index = tuple[int, ...]


@dataclass(frozen=True)
class Statement:
    """`names` are those that it reads, and `text` is its start, for messages."""

    line: int
    text: str
    names: frozenset[str] = frozenset()

    def error(self, problem: str) -> InputError:
        return InputError(problem, f"line {self.line}")

    def not_computed(self, reason: str = "is not computed") -> InputError:
        return self.error(f"'{shortened(self.text, 60)}' {reason}; list the final values instead")


@dataclass
class Variable:
    """`cells` holds an array that is assigned one element at a time, and then stands for `content`."""

    content: Datum | InputError | None
    line: int
    block: tuple[int, ...]
    declared: Declared = field(default_factory=Declared)
    is_listed: bool = False  # whether it may be a filter, as an index or a buffer may not
    sources: frozenset[str] = frozenset()
    guesses: tuple[Guess, ...] = ()
    cells: dict[Index, Datum] = field(default_factory=dict)
    default: Datum | None = None  # of the cells that are not assigned
    rivals: list[Variable] = field(default_factory=list)  # its values in other branches

    def value(self) -> Datum:
        if isinstance(self.content, InputError):
            raise self.content
        if self.cells:
            return assembled(self.cells, self.declared.ranges, self.default)
        if self.content is None:
            raise InputError("has no constant value; give it one", f"line {self.line}")
        return self.content


def assembled(cells: dict[Index, Datum], ranges: Sequence[range | None], default: Datum | None) -> Datum:
    """The array with these elements, lowest index first."""
    if len(set(map(len, cells))) > 1:
        raise InputError("is assigned both by rows and by elements; use one of the two")
    axes = [range(min(axis), max(axis) + 1) for axis in zip(*cells, strict=True)]
    for number, declared in enumerate(ranges[: len(axes)]):
        if declared and (axes[number][0] not in declared or axes[number][-1] not in declared):
            raise InputError("has an index outside its declared range; correct one of them")
        axes[number] = declared[:: declared.step] if declared else axes[number]
    check_size(*map(len, axes))
    elements = []
    for index in product(*axes):
        if (element := cells.get(index, default)) is None:
            place = "".join(f"[{number}]" for number in index)
            raise InputError(f"leaves gaps: element {place} gets no value; give every tap, 0 too")
        elements.append(element)
    array = joined(elements)
    return array.holding(array.data.reshape(*map(len, axes), *array.data.shape[1:]))


class Scope:
    def __init__(self, radix: str = "auto") -> None:
        self.radix = radix
        self.variables: dict[str, Variable] = {}
        self.replaced: dict[str, Variable] = {}  # arrays whose names were used again, as name@line
        self.failures: list[InputError] = []
        self.guesses: list[Guess] = []  # those of the current statement
        self.has_list = False  # whether the current statement lists numbers
        self.block: tuple[int, ...] = ()  # the loops and branches around the current statement
        self._blocks = count()
        self._computed = 0

    def enter(self) -> None:
        self.block = (*self.block[:MAX_NESTING], next(self._blocks))

    def leave(self) -> None:
        self.block = self.block[:-1]

    def spend(self, value: Datum) -> Datum:
        self._computed += value.data.size
        if self._computed > MAX_COMPUTED_VALUES:
            raise InputError(f"takes the file past {MAX_COMPUTED_VALUES} computed values; list the final ones")
        return value

    def value(self, name: str) -> Datum:
        variable = self.variables.get(name)
        if variable is None or (variable.content is None and not variable.cells):
            raise InputError(f"'{shortened(name)}' has no constant value in this file; write its number")
        if variable.rivals:
            raise InputError(f"'{shortened(name)}' differs from branch to branch; keep one of them")
        return self.spend(variable.value())

    def element(self, name: str, index: Index) -> Datum:
        """In the indices of its declaration."""
        if (variable := self.variables.get(name)) and variable.cells:
            if index in variable.cells and not isinstance(variable.content, InputError):
                return variable.cells[index]
            raise InputError(f"reads an element of '{shortened(name)}' that has no value yet; write its number")
        value = self.value(name)
        offsets = np.subtract(index, self.variables[name].declared.origin(len(index)))
        if offsets.min() < 0:
            raise IndexError(index)
        return value.holding(value.data[tuple(offsets)])

    def declare(self, name: str, declared: Declared, line: int) -> None:
        """A declaration without a value."""
        if name not in self.variables or not self.variables[name].is_listed:
            self.variables[name] = Variable(None, line, self.block, declared)

    def assign(
        self, name: str, statement: Statement, compute: Callable[[], Datum], declared: Declared | None = None
    ) -> None:
        """`declared` is given where the statement declares the name anew."""
        old = self.variables.get(name)
        is_new = declared is not None
        declared = declared or (old.declared if old else Declared())
        content = self._attempt(statement, lambda: declared.converted(compute(), self.guesses))
        new = Variable(content, statement.line, self.block, declared, guesses=tuple(self.guesses))
        self._inherit(new, statement)
        new.is_listed = self._may_be_taps(name, new, statement)
        if old is None or (old.content is None and not old.cells):
            self.variables[name] = new
        elif old.is_listed and isinstance(content, InputError) and _RESPONSE.search(statement.text):
            self.replaced[f"{name}@{old.line}"], self.variables[name] = old, new
        elif name in statement.names and not is_new:
            self.variables[name] = replace(new, is_listed=old.is_listed or new.is_listed, block=old.block)
            if self._is_conditional(old):
                reason = "changes it in a loop or a condition, which is not followed"
                self.variables[name].content = statement.not_computed(reason)
        else:
            self._assign_again(name, old, new, statement, is_new)

    def _assign_again(
        self, name: str, old: Variable, new: Variable, statement: Statement, is_new: bool
    ) -> None:
        is_rival = is_new or self._is_conditional(old)
        if is_rival and old.is_listed:
            if new.is_listed:
                old.rivals.append(new)
            elif not is_new:
                self.spoil(name, statement, "may replace it, in a loop or a condition")
            return
        if old.is_listed:
            self.replaced[f"{name}@{old.line}"] = old
            new.is_listed |= isinstance(new.content, InputError) and not _NOT_TAPS.search(statement.text)
        self.variables[name] = new
        if is_rival and not is_new and not new.is_listed:
            self.spoil(name, statement, "sets it in a loop or a condition, which is not followed")

    def assign_cell(
        self,
        name: str,
        statement: Statement,
        indices: Callable[[], list[Index]],
        compute: Callable[[], Datum],
    ) -> None:
        """Sets elements, as `h[2] = 0.5` does. A later value counts only within the same block."""
        variable = self.variables.setdefault(name, Variable(None, statement.line, self.block))

        def store() -> Datum:
            value = replace(variable.declared, ranges=()).converted(compute(), self.guesses)
            if isinstance(variable.content, Datum):
                self._spread(variable)
            for index in indices():
                known = variable.cells.get(index)
                is_other = known is not None and not np.array_equal(known.data, value.data)
                if is_other and variable.block != self.block:
                    raise statement.not_computed("gives an element a second value, in another block")
                variable.cells[index] = self.spend(value)
            return value

        if not variable.cells and variable.content is None:
            variable.block, variable.line = self.block, statement.line
        stored = self._attempt(statement, store)
        variable.guesses = tuple(dict.fromkeys((*variable.guesses, *self.guesses)))
        self._inherit(variable, statement)
        if isinstance(stored, Datum):
            variable.is_listed |= len(variable.cells) > 1 and bool(stored.data.any() or is_usual(name))
        elif not isinstance(variable.content, InputError):
            variable.content = stored

    def _spread(self, variable: Variable) -> None:
        value = self.spend(variable.value())
        origin = variable.declared.origin(value.data.ndim)
        if value.data.any():
            for index, number in np.ndenumerate(value.data):
                variable.cells[tuple(map(int, np.add(index, origin)))] = value.holding(number)
        else:
            variable.default, variable.block = value.holding(0), self.block
        variable.content = None

    def spoil(self, name: str, statement: Statement, reason: str = "changes it, and is not computed") -> None:
        variable = self.variables.setdefault(name, Variable(None, statement.line, self.block))
        variable.rivals = []
        if not isinstance(variable.content, InputError):
            variable.content = statement.not_computed(reason)

    def doubt(self, name: str, statement: Statement) -> None:
        """For an array that is handed to a routine, which most often only reads it."""
        text = f"Line {statement.line}, '{shortened(statement.text)}', was taken to leave the array as it is."
        variable = self.variables[name]
        if not any(guess.text.endswith("as it is.") for guess in variable.guesses):
            variable.guesses += (Guess(text),)

    def list_also(self, names: Sequence[str]) -> None:
        """Zeros alone look like a buffer. They are taps under these names, or as c1 between c0 and c2."""
        wanted = {name.lower() for name in names}
        for members in numbered_series(self.variables).values():
            series = {name: self.variables[name].content for name in members.values()}
            shapes = {one.data.shape if isinstance(one, Datum) else None for one in series.values()}
            if (
                len(shapes) == 1
                and None not in shapes
                and any(self.variables[name].is_listed for name in series)
            ):
                wanted |= {name.lower() for name in series}
        for name, variable in self.variables.items():
            variable.is_listed |= name.lower() in wanted

    def listed(self) -> Iterator[tuple[str, Variable]]:
        for name, variable in self.variables.items():
            if variable.is_listed:
                yield name, variable
                yield from ((f"{name}@{rival.line}", rival) for rival in variable.rivals)

    def _is_conditional(self, variable: Variable) -> bool:
        return variable.block[: len(self.block)] != self.block

    def _attempt(self, statement: Statement, compute: Callable[[], Datum]) -> Datum | InputError:
        self.guesses, self.has_list = [], False
        try:
            with np.errstate(all="ignore"):
                return self.spend(compute())
        except InputError as error:
            failure = InputError(error.problem, error.key or f"line {statement.line}")
        except MISFITS:
            failure = statement.not_computed()
        self.failures.append(failure)
        return failure

    def _inherit(self, variable: Variable, statement: Statement) -> None:
        for name in statement.names & self.variables.keys():
            source = self.variables[name]
            variable.sources |= {name, *source.sources} if source.is_listed else {name}
            variable.guesses = tuple(dict.fromkeys((*source.guesses, *variable.guesses)))

    def _may_be_taps(self, name: str, variable: Variable, statement: Statement) -> bool:
        is_derived = any(self.variables[one].is_listed for one in variable.sources & self.variables.keys())
        if isinstance(variable.content, Datum):
            data = variable.content.data
            return data.size > 1 and bool(data.any()) and (self.has_list or is_derived or is_usual(name))
        if _NOT_TAPS.search(statement.text):
            return False
        if is_derived and names_a_whole(name) and (variable.declared.ranges or variable.declared == Declared()):
            return True
        is_array = bool(variable.declared.ranges) or re.search(r"[\[{(]", statement.text) is not None
        return self.has_list or (is_array and is_usual(name)) or bool(_LIST_OF_NUMBERS.search(statement.text))
