"""How much faster a sweep is on two cores. It measures wall time, so it needs a quiet machine."""

import time

import vdfstudio
from vdfstudio.workflow.sweeps.pool import ProcessPool, usable_cores

TITLE = "Sweeps"

MIN_SPEED_UP = 1.6
REPEATS = 2


def timed(design, processes):
    start = time.perf_counter()
    with ProcessPool(processes) as pool:
        result = vdfstudio.sweep(design, "peak", executor=pool)
    return time.perf_counter() - start, result


def run(page):
    if usable_cores() < 2:
        page.text("This machine has one core, so there is nothing to compare.")
        return
    design = vdfstudio.design(vdfstudio.load_example("peak-constrained-cutoff"))
    runs = [[timed(design, processes) for processes in (1, 2)] for _ in range(REPEATS)]
    one, two = (min(seconds for seconds, _ in column) for column in zip(*runs, strict=True))
    serial, parallel = (result for _, result in runs[0])
    page.text(
        f"The {serial.planned} designs of figure 2 of Dam et al. (2007, peak constraints): `vdfstudio sweep "
        "--example peak-constrained-cutoff --kind peak`. Wall time includes starting the processes. "
        f"The target is a speed-up of {MIN_SPEED_UP}, with the same points."
    )
    is_same = [point.y for point in serial.points] == [point.y for point in parallel.points]
    held = page.target("sweep on two cores", one / two >= MIN_SPEED_UP and is_same and not serial.failures)
    page.table(
        ["One core", "Two cores", "Speed-up", "Target"],
        [(f"{one:.2f} s", f"{two:.2f} s", f"{one / two:.2f} ×", held)],
    )
