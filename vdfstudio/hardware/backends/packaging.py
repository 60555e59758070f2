"""What goes with any core: its manifest, a FuseSoC core file and an example of its instantiation."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

from vdfstudio.hardware.backends import verilog, vhdl
from vdfstudio.hardware.backends.modules import SUFFIXES
from vdfstudio.hardware.backends.rendering import render
from vdfstudio.hardware.rtl.module import Module

MANIFEST = "manifest.json"


def unit_entry(module: str, sources: list[str], suffix: str) -> dict[str, Any]:
    """The keys of a manifest that name a module's files."""
    return {
        "module": module,
        "sources": [f"{source}.{suffix}" for source in sources],
        "testbench": f"{module}_tb.{suffix}",
        "testbench_module": f"{module}_tb",
    }


def package_files(
    module: Module, language: str, manifest: Mapping[str, Any], vectors: Sequence[str]
) -> dict[str, str]:
    """`vectors` are the files that the bench reads. The manifest also goes under a name of the core's own."""
    name, suffix, text = manifest["module"], SUFFIXES[language], json.dumps(manifest, indent=2) + "\n"
    type_text = (vhdl if language == "vhdl" else verilog).type_text
    return {
        f"{name}_example.{suffix}": render(
            f"example.{suffix}", name=name, ports=module.ports, type_text=type_text
        ),
        f"{name}.core": render("fusesoc.core", language=language, vectors=vectors, **manifest),
        f"{name}_{MANIFEST}": text,
        MANIFEST: text,
    }
