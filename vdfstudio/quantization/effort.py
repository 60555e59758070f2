"""Amounts of work. Steps are costed by their sizes, never timed, so a spec always gives the same filter."""

from __future__ import annotations

from dataclasses import dataclass

# The unit of work is about a microsecond of one core. These costs were fitted to profiles.
PER_MULTIPLY_ADD = 1e-4
PER_SCORING = 450.0
PER_SCORED_POINT = 0.035
PER_PEAK_SEARCH = 3000.0
PER_PEAK_SEARCH_POINT = 4.0
PER_LEVEL = 45.0
PER_CHILD = 0.02
PER_MOVED_NUMBER = 1e-3


@dataclass(frozen=True)
class Effort:
    """The work allowed, the filters kept at first, and the M-algorithm's M without and with a budget."""

    work: float
    pool: int
    width: int
    budget_width: int


EFFORTS = {
    "quick": Effort(0.8e6, 4, 120, 60),
    "normal": Effort(4e6, 8, 250, 130),
    "thorough": Effort(18e6, 16, 300, 150),
}
# Problems under the first size get less work and those over the second get more, in step with their size.
SMALL_SIZE = 20
USUAL_SIZE = 120
MAX_SIZE_FACTOR = 8.0


@dataclass
class Work:
    """Counts the work done against an allowance."""

    allowance: float
    done: float = 0.0

    @classmethod
    def allowed(cls, effort: str, size: int) -> Work:
        factor = min(size / SMALL_SIZE, max(size / USUAL_SIZE, 1.0), MAX_SIZE_FACTOR)
        return cls(EFFORTS[effort].work * factor)

    @property
    def fraction(self) -> float:
        return self.done / self.allowance

    def add_product(self, rows: float, inner: float, columns: float) -> None:
        self.done += PER_MULTIPLY_ADD * rows * inner * columns + 4 * PER_MOVED_NUMBER * rows * columns + 50

    def add_scoring(self, filters: int, parts: int, points: int, size: int) -> None:
        self.add_product(parts * points, size, filters + 8)
        self.done += PER_SCORING + PER_SCORED_POINT * filters * points

    def add_peak_search(self, points: int) -> None:
        self.done += PER_PEAK_SEARCH + PER_PEAK_SEARCH_POINT * points

    def add_level(self, nodes: int, children: int, depth: int) -> None:
        self.done += PER_LEVEL + PER_CHILD * children + PER_MOVED_NUMBER * nodes * depth

    def add_gram(self, rows: int, size: int) -> None:
        self.done += 150 + rows * size * (3 * PER_MOVED_NUMBER + 0.4 * PER_MULTIPLY_ADD * size)

    def add_factoring(self, size: int, inverses: int) -> None:
        self.done += (0.3 + inverses) * (60 + 0.01 * size**2 + 0.5 * PER_MULTIPLY_ADD * size**3)
        if inverses:
            self.done += 12 * size + 2 * PER_MULTIPLY_ADD * size**3 * (size <= 700)

    def add_two_opt(self, size: int, pairs: int) -> None:
        self.done += 400 + 2 * size + 0.02 * pairs

    def add_pursuit(self, parents: int, sums: int, atoms: int, rows: int) -> None:
        self.done += 300 + parents * atoms * (0.035 * sums + 0.01 * rows)
