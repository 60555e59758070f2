"""The files of a Verilog or VHDL export: the core, its bench and vectors, and the manifest."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.hardware import resampler
from vdfstudio.hardware.backends.dialects import DIALECTS, Dialect
from vdfstudio.hardware.backends.headers import port_lines, timing_lines
from vdfstudio.hardware.backends.rendering import render
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.netlist import Node, Op
from vdfstudio.hardware.vectors import bench_vectors

MANIFEST = "manifest.json"

Statement = tuple[Node, str]


class RtlBlock(NamedTuple):
    """One block of the circuit as the templates take it. `lines` has the delays by pipeline stage."""

    title: str
    signals: list[Node]
    logic: list[Statement]
    registers: list[Statement]
    lines: dict[int, list[Statement]]


def rtl_files(core: Core, language: str, about: Sequence[str]) -> dict[str, str]:
    """Each file's text by its name, the core first. `about` describes the design, for the core's header."""
    suffix, module = DIALECTS[language].suffix, core.module
    header = [*about, "", *port_lines(core), "", *timing_lines(core)]
    vectors = bench_vectors(core)
    files = {
        f"{module}.{suffix}": core_text(core, language, header),
        f"{module}_tb.{suffix}": render(f"bench.{suffix}", core=core, clocks=len(vectors)),
        f"{module}_vectors.txt": "".join(vectors),
    }
    manifest = _manifest(core, suffix)
    if wrapper := resampler.ResamplerCore.around(core):
        name, engine = f"{module}_resampler", f"{module}_interpolator"
        inputs, outputs = wrapper.vectors()
        values = {"core": core, "resampler": wrapper, "inputs": len(inputs), "outputs": len(outputs)}
        files |= {
            f"{name}.{suffix}": render(f"resampler.{suffix}", header=wrapper.header(), **values),
            f"{engine}.{suffix}": core_text(core, language, wrapper.engine_header(), as_engine=True),
            f"{name}_tb.{suffix}": render(f"resampler_bench.{suffix}", **values),
            f"{name}_inputs.txt": "".join(inputs),
            f"{name}_outputs.txt": "".join(outputs),
        }
        ratio = {"bits": resampler.RATIO_BITS, "fraction_bits": resampler.RATIO_FRACTION_BITS}
        manifest["resampler"] = _unit(name, [engine, name], suffix) | {"ratio": ratio}
    return files | {MANIFEST: json.dumps(manifest, indent=2) + "\n"}


def core_text(core: Core, language: str, header: Sequence[str], as_engine: bool = False) -> str:
    """The core or, `as_engine`, its twin for the resampler, which can stall and can keep its samples."""
    dialect = DIALECTS[language](core.clocked)
    groups = _groups(core, dialect)
    return render(
        f"core.{dialect.suffix}",
        core=core,
        module=f"{core.module}_interpolator" if as_engine else core.module,
        as_engine=as_engine,
        header=header,
        groups=groups,
        line_stage=max((stage for group in groups for stage in group.lines), default=0),
        unread=dialect.unread_bits(),
    )


def _groups(core: Core, dialect: Dialect) -> list[RtlBlock]:
    signals = (node for node in core.clocked if node.op not in (Op.PORT, Op.CONSTANT))
    groups = []
    for block, nodes in groupby(signals, lambda node: node.block):
        group = RtlBlock(core.title(block), [], [], [], {})
        for node in nodes:
            statement = node, dialect.expression(node)
            if node.op is Op.DELAY:
                group.lines.setdefault(node.stage, []).append(statement)
            else:
                (group.registers if node.registered else group.logic).append(statement)
            if node is not core.clocked[-1]:
                group.signals.append(node)
        groups.append(group)
    return groups


def _unit(module: str, sources: list[str], suffix: str) -> dict[str, object]:
    return {
        "module": module,
        "sources": [f"{source}.{suffix}" for source in sources],
        "testbench": f"{module}_tb.{suffix}",
        "testbench_module": f"{module}_tb",
    }


def _manifest(core: Core, suffix: str) -> dict[str, object]:
    def entry(format: WordFormat) -> dict[str, int]:
        return {"bits": format.bits, "fraction_bits": format.fraction_bits}

    return _unit(core.module, [core.module], suffix) | {
        "input": entry(core.input),
        "tune": core.tune and entry(core.tune),
        "output": entry(core.output),
        "latency": core.latency,
        "adders": core.adders,
        "multipliers": core.multipliers,
        "register_bits": core.register_bits,
        "tune_codes": core.tune and [core.tune.low, core.tune.high],
        "error_bound_lsb": round(core.error_bound, 3),
        "snr_db": round(core.snr_db, 1) if math.isfinite(core.snr_db) else None,
        "resampler": None,
    }
