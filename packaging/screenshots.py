"""Rewrites docs/images from the real window, following the tutorial."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QApplication

from vdfstudio.core.spec import Spec
from vdfstudio.files.examples import load_example
from vdfstudio.gui.app import create_application
from vdfstudio.gui.main_window import MainWindow
from vdfstudio.gui.workers import Worker

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
SIZE = (1366, 768)
QUIET_SECONDS = 1.5  # panels wait a moment before they start work
PATIENCE_SECONDS = 600


def wait_while(is_busy: Callable[[], bool]) -> None:
    started = last_busy = time.monotonic()
    while time.monotonic() - last_busy < QUIET_SECONDS:
        QApplication.processEvents()
        time.sleep(0.01)
        if is_busy():
            last_busy = time.monotonic()
        if last_busy - started > PATIENCE_SECONDS:
            raise TimeoutError("the window is still working")


def settle(window: MainWindow) -> None:
    def is_busy() -> bool:
        workers = window.findChildren(Worker)
        return window.workspace.is_stale or window.designer.is_busy or any(worker.is_busy for worker in workers)

    wait_while(is_busy)


def start_from(window: MainWindow, spec: Spec) -> None:
    window.workspace.load_example(spec)
    window.steps.setCurrentIndex(0)
    window.designer.design()
    settle(window)


def capture(window: MainWindow, name: str) -> None:
    settle(window)
    window.grab().save(str(IMAGES / f"{name}.png"))


def main() -> None:
    create_application()
    window = MainWindow()
    window.resize(*SIZE)
    window.show()
    start_from(window, load_example("audio-96-to-44"))
    capture(window, "resampler")
    start_from(window, load_example("delay").replace(peak_limit_db=-80, hardware={"tune_bits": 20}))
    window.quantize()
    capture(window, "quantized")
    start_from(window, load_example("low-pass"))
    capture(window, "window")
    window.commands["dark"].trigger()
    window.workspace.edit({("hardware", "clock_rate"): 50e6, ("hardware", "tune_bits"): 16})
    window.quantize()
    settle(window)
    window.steps.setCurrentIndex(2)
    window.tabs.show_tab("Circuit")
    capture(window, "hardware")
    window.workspace.mark_saved()
    window.close()


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["VDFSTUDIO_HOME"] = folder
        main()
