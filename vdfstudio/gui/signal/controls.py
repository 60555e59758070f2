"""The row in which a signal, and what is done to it, are chosen."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QHBoxLayout, QLineEdit, QSpinBox, QWidget

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.kernel import RateChange
from vdfstudio.core.ratios import MAX_RATIO
from vdfstudio.core.table import FREQUENCY
from vdfstudio.gui.editors.quantities import HERTZ, number_text, parse_number
from vdfstudio.gui.signal.trial import Trial
from vdfstudio.gui.widgets.labels import PlainLabel, plain_tip
from vdfstudio.signals.clock import exact_ratio
from vdfstudio.workflow.resampling import assumed_rate

SOURCES = {"Tone": "tone", "Chirp": "chirp", "Noise": "noise"}
OPEN = "Open a file…"
HOLD, SWEEP, RESAMPLE = "Follow the slider", "Sweep the range", "Resample by"
CONVERT = "Convert to"
FILE_FILTER = "Signals (*.wav *.flac *.aiff *.npy *.csv *.tsv *.txt);;All files (*)"
LONGEST_FILE_NAME = 14  # characters that the list makes room for
TONE_PLACE = 0.3  # along the passband: several samples to a period, so that the waveform looks like one
TONE_RANGE = (0.005, 0.995)  # of Nyquist, where a real tone can be told from its mirror image


class SignalControls(QWidget):
    changed = Signal()
    rate_typed = Signal()  # at each key, before the field is left

    def __init__(self) -> None:
        super().__init__()
        self._file: Path | None = None
        self._last_source = 0
        self._tone_rate: float | None = None  # the sample rate that the typed frequency belongs to
        self.source = QComboBox()
        self.source.addItems([*SOURCES, OPEN])
        self.source.setMaximumWidth(self.fontMetrics().averageCharWidth() * (LONGEST_FILE_NAME + 6))
        self.frequency, self._unit = self._field(), PlainLabel()
        self.channel = QSpinBox(prefix="channel ", minimum=1, maximum=1)
        self.mode = QComboBox()
        self.mode.addItems([HOLD, SWEEP, RESAMPLE])
        self.ratio = self._field()
        self.ratio.setText("160/147")
        self._convert, self.rate = PlainLabel(CONVERT), self._field()
        self.bit_true = QCheckBox("Bit-true")
        self.bit_true.setChecked(True)
        self.row = QHBoxLayout(self)
        self._lay_out()
        self.rate.textEdited.connect(self.rate_typed)
        self.source.activated.connect(self._on_source)
        for signal in (self.channel.valueChanged, self.mode.currentIndexChanged, self.bit_true.toggled):
            signal.connect(self.changed)

    def set_file(self, path: Path) -> None:
        if self._file is not None:
            self.source.removeItem(len(SOURCES))
        self._file, self._last_source = path, len(SOURCES)
        self.source.insertItem(len(SOURCES), path.name)
        self.source.setCurrentIndex(len(SOURCES))
        self.changed.emit()

    @property
    def chosen_source(self) -> str | Path:
        is_file = self._last_source >= len(SOURCES)
        return self._file if is_file and self._file else list(SOURCES.values())[self._last_source]

    def set_channels(self, count: int) -> None:
        self.channel.setMaximum(count)
        self.channel.setVisible(count > 1)

    def trial(self, design: Design, tune: float | None, position: float) -> Trial:
        """Show the fields that apply, and read them. Raises `InputError` for one that cannot be read."""
        source = self.chosen_source
        is_built_in = not isinstance(source, Path)
        own_rate = design.spec.output_rate if isinstance(design.spec, RateChange) else None
        has_modes = design.delivered.is_tunable and own_rate is None
        mode = self.mode.currentText() if has_modes else HOLD
        has_core = design.discrete is not None and mode != RESAMPLE and own_rate is None
        for widget in (self.frequency, self._unit):
            widget.setVisible(source == "tone")
        for widget in (self._convert, self.rate):
            widget.setVisible(own_rate is not None or not is_built_in)
        self.rate.setPlaceholderText(f"{number_text(own_rate, HERTZ)}Hz" if own_rate else "rate in Hz")
        self.mode.setVisible(has_modes)
        self.ratio.setVisible(mode == RESAMPLE)
        self.bit_true.setVisible(has_core)
        if is_built_in:
            self.channel.hide()
        typed_rate = self.target_rate()
        return Trial(
            design,
            source,
            self._tone_frequency(design, position) if source == "tone" else 0.0,
            self.channel.value() - 1,
            tune if mode == HOLD and own_rate is None else None,
            mode == SWEEP,
            self._typed_ratio() if mode == RESAMPLE else None,
            has_core and self.bit_true.isChecked(),
            own_rate and (typed_rate or own_rate),
        )

    def target_rate(self) -> float | None:
        """In Hz; None while the field is empty or does not apply."""
        if self.rate.isHidden() or not self.rate.text().strip():
            return None
        with suppress(InputError):
            if (rate := parse_number(self.rate.text(), HERTZ)) > 0:
                return rate
        raise InputError(f"{CONVERT} takes a rate above 0 in Hz, such as 44100 or 44.1k")

    def _typed_ratio(self) -> float:
        try:
            return float(exact_ratio(parse_number(self.ratio.text())))
        except InputError:
            raise InputError(
                f"{RESAMPLE} takes the output rate over the input rate, such as 44100/48000, from "
                f"1/{MAX_RATIO} to {MAX_RATIO}"
            ) from None

    def _tone_frequency(self, design: Design, position: float) -> float:
        """As a fraction of the input's Nyquist frequency."""
        rate = assumed_rate(design)
        unit, nyquist = (HERTZ, rate / 2) if rate else (FREQUENCY, 1.0)
        if rate != self._tone_rate:
            self._tone_rate = rate
            self.frequency.clear()
        suggested = _suggested_tone(design, position, nyquist)
        self._unit.setText(HERTZ if rate else "× Nyquist")
        self.frequency.setPlaceholderText(number_text(suggested, unit))
        if not self.frequency.text().strip():
            return suggested / nyquist
        with suppress(InputError):
            if 0 < (frequency := parse_number(self.frequency.text(), unit)) < nyquist:
                return frequency / nyquist
        scale = "in Hz" if rate else "as a fraction of Nyquist"
        raise InputError(f"the tone takes a frequency {scale}, above 0 and below Nyquist ({nyquist:g})")

    def _lay_out(self) -> None:
        self.row.setContentsMargins(0, 0, 0, 0)
        for widget, name, tip in (
            (self.source, "Signal", "The signal that goes through the filter."),
            (self.frequency, "Tone frequency", "The tone's frequency. Leave it empty for one in the passband."),
            (self._unit, "", ""),
            (self.channel, "Channel", "The channel that is shown. All are saved."),
            (self.mode, "Tuning", "How the tuning value moves during the signal."),
            (self.ratio, "Ratio", "The output rate over the input rate, such as 48000/44100."),
            (self._convert, "", ""),
            (self.rate, CONVERT, "The output's rate, such as 44.1k. A resampler for it is offered ready made."),
            (self.bit_true, "Bit-true", "Also run the exported core's arithmetic, and save that."),
        ):
            widget.setAccessibleName(name)
            widget.setToolTip(plain_tip(tip))
            self.row.addWidget(widget)
        self.row.addStretch()

    def _field(self) -> QLineEdit:
        field = QLineEdit()
        field.setFixedWidth(self.fontMetrics().horizontalAdvance("48000/44100") + 12)
        field.editingFinished.connect(self.changed)
        return field

    def _on_source(self, index: int) -> None:
        if index < self.source.count() - 1:
            self._last_source = index
            self.changed.emit()
        elif name := QFileDialog.getOpenFileName(self, "Open a signal", "", FILE_FILTER)[0]:
            self.set_file(Path(name))
        else:
            self.source.setCurrentIndex(self._last_source)


def _suggested_tone(design: Design, position: float, nyquist: float) -> float:
    """In the spec's unit: a resampler's test tone, which the slider moves, or else one in the passband."""
    spec, control = design.spec, design.structure.control(design.spec, design.delivered)
    if isinstance(spec, RateChange) and control is not None:
        return float(
            f"{min(max(control.value_at(position), TONE_RANGE[0] * nyquist), TONE_RANGE[1] * nyquist):.4g}"
        )
    low, high = next(((b.low, b.high) for b in spec.bands_at(0.5) if b.gain and b.high > b.low), (0.0, 0.5))
    return float(f"{(low + TONE_PLACE * (high - low)) * nyquist:.3g}")
