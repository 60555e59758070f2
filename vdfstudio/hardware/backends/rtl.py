"""The files of a Verilog or VHDL export: the core, its bench and vectors, and what packages them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.hardware import resampler
from vdfstudio.hardware.backends.headers import port_lines, timing_lines
from vdfstudio.hardware.backends.modules import SUFFIXES, module_text
from vdfstudio.hardware.backends.packaging import MANIFEST as MANIFEST
from vdfstudio.hardware.backends.packaging import package_files, unit_entry
from vdfstudio.hardware.backends.rendering import render
from vdfstudio.hardware.conversion.core import AnyCore
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.interfaces.axi_stream import whole_bytes
from vdfstudio.hardware.interfaces.ports import stalling_module
from vdfstudio.hardware.parallel.engine import ParallelEngine
from vdfstudio.hardware.vectors import REPEAT_BITS, bench_vectors, stream_vectors


def rtl_files(core: Core, language: str, about: Sequence[str]) -> dict[str, str]:
    """Each file's text by its name, the core first. `about` describes the design, for the core's header."""
    suffix, module, spec = SUFFIXES[language], core.module, core.spec
    header = [*about, "", *port_lines(core), "", *timing_lines(core)]
    is_stream = spec.interface == "axi-stream"
    vectors = stream_vectors(core) if is_stream else bench_vectors(core)
    bench = f"stream_bench.{suffix}" if is_stream else f"bench.{suffix}"
    sizes = {"lines": len(vectors), "repeat_bits": REPEAT_BITS, "whole_bytes": whole_bytes}
    files = {
        f"{module}.{suffix}": module_text(core.rtl, module, language, header),
        f"{module}_tb.{suffix}": render(bench, core=core, **sizes),
        f"{module}_vectors.txt": "".join(vectors),
    }
    manifest = manifest_of(core, suffix)
    plain = (
        core.engine
        if isinstance(core.engine, ParallelEngine) and spec.channels == 1 and not is_stream
        else None
    )
    if plain and (wrapper := resampler.ResamplerCore.around(core)):
        stalling = stalling_module(plain, core.input, core.tune)
        name, engine = f"{module}_resampler", f"{module}_interpolator"
        inputs, outputs = wrapper.vectors()
        values = {"core": core, "resampler": wrapper, "inputs": len(inputs), "outputs": len(outputs)}
        files |= {
            f"{name}.{suffix}": render(f"resampler.{suffix}", header=wrapper.header(), **values),
            f"{engine}.{suffix}": module_text(stalling, engine, language, wrapper.engine_header()),
            f"{name}_tb.{suffix}": render(f"resampler_bench.{suffix}", **values),
            f"{name}_inputs.txt": "".join(inputs),
            f"{name}_outputs.txt": "".join(outputs),
        }
        ratio = {"bits": resampler.RATIO_BITS, "fraction_bits": resampler.RATIO_FRACTION_BITS}
        manifest["resampler"] = unit_entry(name, [engine, name], suffix) | {"ratio": ratio}
    return files | package_files(core.rtl, language, manifest, [f"{module}_vectors.txt"])


def manifest_of(core: AnyCore, suffix: str) -> dict[str, object]:
    def entry(format: WordFormat) -> dict[str, int]:
        return {"bits": format.bits, "fraction_bits": format.fraction_bits}

    return unit_entry(core.module, [core.module], suffix) | {
        "input": entry(core.input),
        "tune": core.tune and entry(core.tune),
        "output": entry(core.output),
        "channels": core.spec.channels,
        "clocks_per_sample": core.spec.clocks_per_sample,
        "interface": core.spec.interface,
        "latency": core.latency,
        "adders": core.adders,
        "multipliers": core.multipliers,
        "register_bits": core.register_bits,
        "ram_bits": core.inventory.ram_bits,
        "rom_bits": core.inventory.rom_bits,
        "tune_codes": core.tune and [core.tune.low, core.tune.high],
        "error_bound_lsb": round(core.error_bound, 3),
        "snr_db": round(core.snr_db, 1) if math.isfinite(core.snr_db) else None,
        "resampler": None,
    }
