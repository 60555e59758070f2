"""Frame time and start-up of the window, beside bare pyqtgraph."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np

TITLE = "The window"
FRAMES, ROUNDS, STARTS = 60, 7, 7
SIZE = (1366, 740)
NOISE = 1.1  # two medians of the same work differ by up to this
LONG_SEARCH = {"bits": 12, "total_terms": 400, "effort": "thorough"}

# Ends the program once its first window has been painted and the event loop is idle.
ON_FIRST_PAINT = """
import os, sys
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication
class Watcher(QObject):
    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            application.removeEventFilter(self)
            QTimer.singleShot(0, lambda: (print("painted", flush=True), os._exit(0)))
        return False
application = QApplication([])
watcher = Watcher()
run = QApplication.exec
QApplication.exec = lambda *_: (application.installEventFilter(watcher), run())
"""
BARE_START = "import pyqtgraph; plot = pyqtgraph.PlotWidget(); plot.show(); application.exec()"
OUR_START = "from vdfstudio.cli.main import main; main([])"


def seconds_to_first_window(script):
    start = time.perf_counter()
    command = [sys.executable, "-c", ON_FIRST_PAINT + script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as program:
        assert program.stdout.readline().strip() == b"painted"
        seconds = time.perf_counter() - start
    time.sleep(1.5)  # the worker process is still importing, and would slow the next start
    return seconds


class BarePlots:
    """The page's curves in plain PlotWidgets of the same sizes, with the data computed beforehand."""

    def __init__(self, window, page, positions):
        import pyqtgraph as pg
        from PySide6.QtWidgets import QWidget

        self.widget, self.curves, self.frames = QWidget(), [], []
        self.widget.resize(page.size())
        traces = []
        for view in page.views.values():
            plot = pg.PlotWidget(self.widget)
            plot.setGeometry(view.geometry())
            plot.showGrid(x=True, y=True)
            plot.setRange(view.plot.viewRect(), padding=0)
            for _, trace in view.traces():
                self.curves.append(plot.plot(pen=pg.mkPen(width=1), antialias=True, connect="finite"))
                traces.append((trace, view.across.factor))
        for position in positions:
            window.workspace.set_position(position)
            self.frames.append([(trace.curve, scale) for trace, scale in traces])
        self.shown = [None] * len(self.curves)
        self.widget.show()

    def draw(self, frame):
        for index, (curve, scale) in enumerate(self.frames[frame]):
            if curve is not self.shown[index]:
                self.shown[index] = curve
                self.curves[index].setData(curve.x * scale, curve.y)


def frame_milliseconds(application, draw):
    times = []
    for frame in range(FRAMES):
        start = time.perf_counter()
        draw(frame)
        application.processEvents()
        application.processEvents()  # the first pass only schedules the scene's repaint
        times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


def wait_until(application, condition):
    while not condition():
        application.processEvents()
        time.sleep(0.005)


def measure_frames():
    """Median frame times of bare pyqtgraph, of the window, and of the window during a search."""
    from vdfstudio.charts.sampling import slice_at
    from vdfstudio.gui.app import create_application
    from vdfstudio.gui.main_window import MainWindow

    application, window = create_application(), MainWindow()
    window.resize(*SIZE)
    window.show()
    window.start()
    wait_until(application, lambda: window.workspace.design)
    application.processEvents()
    positions = np.linspace(0.01, 0.99, FRAMES)
    bare = BarePlots(window, window.tabs.show_tab("Response"), positions)

    def slide(frame):
        slice_at.cache_clear()  # every frame computes its responses afresh
        window.tuning.slider.setValue(round(1000 * positions[frame]))

    window.workspace.edit({("discrete",): LONG_SEARCH})
    rounds = []
    for _ in range(ROUNDS):
        bare.widget.raise_()
        plain = frame_milliseconds(application, bare.draw)
        window.raise_()
        idle = frame_milliseconds(application, slide)
        window.designer.quantize()
        busy = frame_milliseconds(application, slide)
        assert window.designer.is_busy
        window.designer.abandon()
        time.sleep(1.5)
        rounds.append((plain, idle, busy))
    window.workspace.mark_saved()
    window.close()
    bare.widget.close()
    return np.median(rounds, axis=0)


def large_designs():
    """Windowed low-pass filters at the limits of size, which need no optimizer."""
    from scipy.signal import firwin

    from vdfstudio.structures.farrow.filter import FarrowFilter
    from vdfstudio.workflow.measuring import adopt
    from vdfstudio.workflow.registry import make_spec

    def held(filter, edge):
        stop = np.add(edge, 0.04).tolist()
        bands = [{"low": 0, "high": edge}, {"low": stop, "high": 1, "gain": 0}]
        size = {"taps": filter.taps, "subfilters": filter.subfilters, "segments": filter.segments}
        keys = {"structure": "farrow", "tuning": [0, 1], "band": bands, "peak_limit_db": -40}
        return adopt(make_spec(keys | size), filter)

    middles = np.array([firwin(255, cutoff) for cutoff in np.linspace(0.1, 0.4, 64)])
    pieces = np.stack([middles, np.gradient(middles, axis=0) / 2], axis=1).reshape(-1, 255)
    return held(FarrowFilter(firwin(2048, 0.22)[None]), 0.2), held(FarrowFilter(pieces, 1, 64), [0.08, 0.38])


def longest_pauses():
    """For each large design, the most time that the window's thread spends on showing it or one of its tabs."""
    from vdfstudio.gui.app import create_application
    from vdfstudio.gui.main_window import MainWindow

    application, window = create_application(), MainWindow()
    window.resize(*SIZE)
    window.show()

    def pause(action, argument):
        start = time.thread_time()
        action(argument)
        for _ in range(2):
            application.processEvents()
        return time.thread_time() - start

    pauses = {}
    for design in large_designs():
        shown, tabs = pause(window.workspace.add_design, design), window.tabs
        pages = reversed(range(tabs.count() - len(tabs.tools)))
        pauses[design.filter.size] = max(shown, *(pause(tabs.setCurrentIndex, index) for index in pages))
    window.workspace.mark_saved()
    window.close()
    return pauses


def run(page):
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["VDFSTUDIO_HOME"] = folder
        starts = [
            [seconds_to_first_window(script) for script in (BARE_START, OUR_START)] for _ in range(STARTS)
        ]
        plain, idle, busy = measure_frames()
        pauses = longest_pauses()
    bare_start, our_start = np.median(starts, axis=0)
    page.text(
        f"Median wall times at {SIZE[0]} × {SIZE[1]}, drawn in software on Qt's "
        f"`{os.environ.get('QT_QPA_PLATFORM', 'default')}` platform. A frame moves the slider of the first "
        "example, computes the responses and repaints the three plots of the Response tab. Its baseline sets "
        "the same curves, computed beforehand, on three plain `PlotWidget`s. The baseline of start-up imports "
        "PySide6 and pyqtgraph and shows an empty plot; both end at the first paint."
    )
    rows = (
        ("Slider frame", f"{idle:.1f} ms ({1000 / idle:.0f} a second)", f"{plain:.1f} ms", idle / plain, 2),
        ("Slider frame during a search", f"{busy:.1f} ms", f"{idle:.1f} ms (idle)", busy / idle, NOISE),
        ("First window", f"{our_start:.2f} s", f"{bare_start:.2f} s", our_start / bare_start, 2),
    )
    page.table(
        ("", "VDF Studio", "Baseline", "Ratio", "Target"),
        [(*row[:3], f"{row[3]:.2f}", f"≤ {row[4]}: {page.target(row[0], row[3] <= row[4])}") for row in rows],
    )
    page.text("The longest pause, in processor time, on selecting a large design or opening any of its plots:")
    page.table(("Filter", "Pause"), [(size, f"{seconds:.2f} s") for size, seconds in pauses.items()])
