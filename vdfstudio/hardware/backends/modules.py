"""Prints a module as Verilog or VHDL."""

from __future__ import annotations

from collections.abc import Sequence

from vdfstudio.hardware.backends import verilog, vhdl
from vdfstudio.hardware.backends.rendering import render
from vdfstudio.hardware.rtl.module import Assignment, Module, Section
from vdfstudio.hardware.rtl.values import HIGH, BitSlice, Mux, Selection, Signal

SUFFIXES = {"verilog": "v", "vhdl": "vhd"}
MAX_ASSIGNS = 12  # in a section. Icarus is very slow on long chains of them, so more go in an always block


def module_text(module: Module, name: str, language: str, header: Sequence[str]) -> str:
    """The source of the module under this name, with `header` as its opening comment."""
    sections = [s for s in module.sections if s.signals or s.memories or s.wires or s.registers]
    values = {"module": module, "name": name, "header": header, "sections": sections, "always": HIGH}
    if language == "vhdl":
        body = render("architecture.vhd", vhdl=vhdl, cases=_cases, plain=_plain, **values)
        return render("module.vhd", vhdl=vhdl, body=body, choice_types=_choice_types(module), **values)
    nets = {target for section in sections for target, _ in _assigns(section)}
    return render("module.v", verilog=verilog, cases=_cases, plain=_plain, nets=nets, **values)


def _cases(section: Section) -> list[Assignment]:
    return [item for item in section.wires if isinstance(item.value, Selection)]


def _plain(section: Section) -> list[Assignment]:
    return [item for item in section.wires if not isinstance(item.value, Selection)]


def _assigns(section: Section) -> list[Assignment]:
    """The wires that stay out of an always block: all of a few, and any that is read before it is driven."""
    wires = _plain(section)
    pending, assigns = {target for target, _ in wires}, []
    for item in wires:
        sources = {part.source if isinstance(part, BitSlice) else part for part in item.value.walk()}
        signals = {source for source in sources if isinstance(source, Signal)}
        if len(wires) <= MAX_ASSIGNS or signals & pending:
            return wires
        pending.discard(item.target)
        assigns += [] if signals else [item]  # an always block would never wake for a constant
    return assigns


def _choice_types(module: Module) -> list[str]:
    kinds = {part.shape.kind for value in module.values() for part in value.walk() if isinstance(part, Mux)}
    return sorted(vhdl.TYPE_NAMES[kind] for kind in kinds)
