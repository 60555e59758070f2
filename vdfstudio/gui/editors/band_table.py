"""The editor for a list of bands."""

from __future__ import annotations

from typing import Any

from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from vdfstudio.core.errors import InputError
from vdfstudio.core.table import Table
from vdfstudio.gui.editors import band_limits
from vdfstudio.gui.editors.fields import Field, make_field
from vdfstudio.gui.widgets.labels import PlainLabel, plain_tip
from vdfstudio.gui.widgets.tab_order import follow_layout
from vdfstudio.gui.workspace import Workspace

GRID_SAMPLES = 9  # tunings at which to look for free room
# The line and the half of a band's card in which each key stands, and its caption there.
PLACES = {
    "low": (0, 0, "From"),
    "high": (0, 1, "to"),
    "gain": (1, 0, "Gain"),
    "weight": (1, 1, "Weight"),
    "ripple_db": (2, 0, "Ripple, dB p-p"),
    "delay_tolerance": (3, 0, "Delay within, samples"),
    "attenuation_db": (4, 0, "Attenuation, dB"),
}


class _BandCard(QWidget):
    """One band: its edges, its gain, and its weight or its tolerances."""

    def __init__(self, workspace: Workspace, path: tuple[str, int], model: type[Table]) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self._captions: dict[str, PlainLabel] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 6)
        grid.setSpacing(3)
        for name, (line, half, caption) in PLACES.items():
            field = self.fields[name] = make_field(workspace, (*path, name), model.model_fields[name])
            label = self._captions[name] = PlainLabel(caption, "muted")
            label.setToolTip(field.toolTip())
            is_alone = name in band_limits.TOLERANCE_KEYS
            grid.addWidget(label, line, 2 * half, 1, 3 if is_alone else 1)
            grid.addWidget(field, line, 3 if is_alone else 2 * half + 1)
        self.remover = QToolButton(autoRaise=True)
        self.remover.setText("×")
        self.remover.setToolTip("Remove this band")
        self.remover.setAccessibleName(f"Remove band {path[1] + 1}")
        grid.addWidget(self.remover, 0, 4)
        for column in (1, 3):
            grid.setColumnStretch(column, 1)

    def refresh(self, band: dict[str, Any], has_tolerances: bool) -> None:
        tolerances = ("attenuation_db",) if band_limits.is_stopband(band) else ("ripple_db", "delay_tolerance")
        wanted = {"low", "high", "gain", *(tolerances if has_tolerances else ("weight",))}
        for name, field in self.fields.items():
            field.refresh()
            # A value that does not belong stays in sight, so that it can be cleared.
            is_shown = name in wanted or band.get(name) not in (None, 1.0 if name == "weight" else None)
            field.setVisible(is_shown)
            self._captions[name].setVisible(is_shown)


class BandTable(QWidget):
    """A card for each band, and the choice between tolerances and weights."""

    def __init__(self, workspace: Workspace, name: str, model: type[Table]) -> None:
        super().__init__()
        self._workspace, self._name, self._model = workspace, name, model
        self._cards: list[_BandCard] = []
        self._title = PlainLabel()
        self._limits = QComboBox()
        self._limits.setObjectName("band_limits")
        self._limits.addItems(["By weights", "By tolerances"])
        self._limits.setAccessibleName("How the bands are limited")
        self._limits.setToolTip(
            plain_tip("Weights under one peak limit, or a ripple or an attenuation in dB for each band.")
        )
        self._limits.activated.connect(lambda index: self._restate(bool(index)))
        adder = QPushButton("Add band")
        adder.setObjectName("add_band")
        adder.setToolTip(plain_tip("Add a band in the widest free range of frequencies."))
        adder.clicked.connect(self._add)
        header = QHBoxLayout()
        header.addWidget(self._title, 1)
        header.addWidget(self._limits)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 4, 0, 4)
        self._layout.setSpacing(3)
        self._layout.addLayout(header)
        self._layout.addWidget(adder)

    def refresh(self) -> None:
        bands, shown = self._bands(), len(self._cards)
        while len(self._cards) > len(bands):
            card = self._cards.pop()
            card.hide()
            for field in card.fields.values():
                field.setObjectName("")
            card.deleteLater()
        while len(self._cards) < len(bands):
            self._append_card()
        if len(bands) != shown:
            follow_layout(self.window())
        entry, has_tolerances = self._workspace.current, band_limits.has_tolerances(bands)
        self._title.setText("Bands (Hz)" if entry and entry.table.get("sample_rate") else "Bands (×Nyquist)")
        self._limits.setCurrentIndex(has_tolerances)
        self._limits.setEnabled(bool(bands))
        for card, band in zip(self._cards, bands, strict=True):
            card.refresh(band, has_tolerances)

    def problem(self, error: InputError | None) -> str | None:
        problems = [
            f"band {number}, {field.accessibleName()}: {problem}"
            for number, card in enumerate(self._cards, 1)
            for field in card.fields.values()
            if (problem := field.problem(error))
        ]
        if error is not None and (error.key or "").partition("[")[0] == self._name:
            where = (error.key or "").partition("[")[2].partition("]")[0]
            problems.append(f"band {where}: {error.problem}" if where else error.problem)
        return problems[0] if problems else None

    def _bands(self) -> list[dict[str, Any]]:
        entry = self._workspace.current
        return list(entry.table.get(self._name, ())) if entry else []

    def _append_card(self) -> None:
        index = len(self._cards)
        self._cards.append(card := _BandCard(self._workspace, (self._name, index), self._model))
        card.remover.clicked.connect(lambda: self._remove(index))
        self._layout.insertWidget(index + 1, card)

    def _restate(self, with_tolerances: bool) -> None:
        entry = self._workspace.current
        if entry is None or with_tolerances == band_limits.has_tolerances(self._bands()):
            return
        error_db = entry.design.metrics.get("peak_error_db") if entry.design else None
        table = entry.table
        self._workspace.edit(
            band_limits.as_tolerances(table, error_db) if with_tolerances else band_limits.as_weights(table)
        )

    def _remove(self, index: int) -> None:
        bands = self._bands()
        self._workspace.edit({(self._name,): bands[:index] + bands[index + 1 :]})

    def _add(self) -> None:
        """A passband to begin with, and then stopbands where there is room."""
        entry, bands = self._workspace.current, self._bands()
        spec = entry.last_valid_spec if entry else None
        nyquist = spec.nyquist if spec else 1.0
        low, high = 0.0, 0.6
        if spec and bands:
            across = [spec.bands_at(step / (GRID_SAMPLES - 1)) for step in range(GRID_SAMPLES)]
            taken = sorted(
                (min(band.low for band in moving), max(band.high for band in moving))
                for moving in zip(*across, strict=True)
            )
            gaps = zip([0.0, *(end for _, end in taken)], [*(start for start, _ in taken), 1.0], strict=True)
            start, end = max(gaps, key=lambda gap: gap[1] - gap[0])
            margin = (end - start) * 0.4
            low, high = start + margin * (start > 0), end - margin * (end < 1)
        edges = {"low": float(f"{low * nyquist:.4g}"), "high": min(float(f"{high * nyquist:.4g}"), nyquist)}
        band = edges | {"gain": 0.0 if bands else 1.0}
        tolerance = band_limits.usual_tolerance(band) if band_limits.has_tolerances(bands) else {}
        self._workspace.edit({(self._name,): [*bands, band | tolerance]})
