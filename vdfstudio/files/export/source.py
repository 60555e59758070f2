"""A design as every writer sees it: its name, its numbers and its integer words."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.files.export.options import ExportOptions
from vdfstudio.files.record import Record, digest_of
from vdfstudio.fixedpoint.formats import MAX_WORD_BITS, WordFormat
from vdfstudio.hardware.backends.names import legal_identifier
from vdfstudio.polynomial.filter import PolynomialFilter

Files = dict[str, str | bytes]


@dataclass(frozen=True)
class ExportSource:
    design: Design
    options: ExportOptions

    @classmethod
    def of(cls, design: Design, options: ExportOptions) -> ExportSource:
        """The design under the name, and at the precision, that the options ask for."""
        if options.name:
            design = replace(design, spec=design.spec.replace(name=options.name))
        if options.ideal and design.discrete is not None:
            spec = design.spec.replace(discrete=None)
            design = replace(design, spec=spec, discrete=None, metrics=design.ideal_metrics)
        return cls(design, options)

    @property
    def filter(self) -> Filter:
        return self.design.delivered

    @property
    def is_discrete(self) -> bool:
        return self.design.discrete is not None

    @cached_property
    def stem(self) -> str:
        """Legal as a file name, and as an identifier in every language written here."""
        return legal_identifier(self.design.spec.name or self.design.structure.name)

    @cached_property
    def fields(self) -> dict[str, Array]:
        """The filter's table, under the keys of the project file."""
        return {key: np.array(value) for key, value in self.filter.to_table().items()}

    @property
    def arrays(self) -> dict[str, Array]:
        """The fields that hold coefficients. In order, their values are those of `Filter.rows`."""
        return {key: value for key, value in self.fields.items() if value.ndim}

    @property
    def scalars(self) -> dict[str, float]:
        return {key: value.item() for key, value in self.fields.items() if not value.ndim}

    def require_discrete(self) -> None:
        if self.is_discrete:
            return
        if self.options.ideal:
            raise InputError("cannot be used here, since the format needs integers; leave it out", "ideal")
        raise InputError(
            "is missing, and this format needs integers; add a [discrete] table with at least "
            "bits = 14 to the spec and design or import it again, or quantize the design in the window",
            "discrete",
        )

    @cached_property
    def words(self) -> WordFormat:
        """The word format that holds every coefficient exactly."""
        self.require_discrete()
        words = WordFormat.of_filter(self.filter, self.design.rules)
        if words.bits > MAX_WORD_BITS:
            raise InputError(f"does not fit words of {MAX_WORD_BITS} bits; quantize it again", "discrete")
        return words

    def integer_rows(self) -> dict[str, list[int]]:
        return {row.name: self.words.codes(row.values).tolist() for row in self.filter.rows}

    def polynomial_pieces(self) -> list[tuple[tuple[Array, Array], list[float]]]:
        """For each segment: b and a in ascending powers of its variable, and that variable at its two ends."""
        filter = self.filter
        if isinstance(filter, PolynomialFilter) and filter.segments > 1:
            return [((filter.gain * piece, np.ones((1, 1))), [-1.0, 1.0]) for piece in filter.pieces]
        numerator, denominator = filter.polynomials()
        return [((numerator, denominator), [float(self.design.spec.variable_at(end)) for end in (0.0, 1.0)])]

    def whole_record(self, table: Array) -> Record:
        """For a computed table, from which the filter cannot be recovered exactly: it holds the filter."""
        whole = {"shapes": {}, "settings": self.filter.to_table(), "digest": digest_of(table)}
        return self.record().model_copy(update=whole)

    def record(self, *, integers: bool = False, scalars_in_file: bool = False, **layout: Any) -> Record:
        in_file = self.fields if scalars_in_file else self.arrays
        return Record(
            spec=self.design.spec.to_table(),
            shapes={key: list(value.shape) for key, value in in_file.items()},
            settings={} if scalars_in_file else self.scalars,
            is_discrete=self.is_discrete,
            fraction_bits=self.words.fraction_bits if self.is_discrete else 0,
            word_bits=self.words.bits if integers else None,
            **layout,
        )
