"""The problems are small enough to enumerate, so the expected optimum comes from trying every filter."""

import itertools

import numpy as np
import pytest

from tests.quantization.brute_force import fewest_terms as members_of
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.fixedpoint.gains import NO_GAIN, GainRule
from vdfstudio.quantization.problem import Equalities, ErrorRows, PeakError, PeakLimit, Problem, Quadratic
from vdfstudio.quantization.search.engine import fewest_terms, search
from vdfstudio.quantization.search.interface import SearchModel
from vdfstudio.quantization.search.parabolas import Parabolas
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec as Rules


class Fit:
    """A cubic fitted to a random curve: four strongly coupled coefficients."""

    def __init__(self, seed, **rules):
        random, x = np.random.default_rng(seed), np.linspace(0, 1, 25)
        self.rules = Rules(bits=3, **rules)
        self.rows = np.vander(x, 4)
        self.wanted = self.rows @ random.uniform(-0.8, 0.8, 4) + 0.004 * np.cos(11 * x)
        self.ideal = np.linalg.lstsq(self.rows, self.wanted)[0]
        costs = members_of(self.rules)
        values = [value for value, cost in costs.items() if cost <= (self.rules.terms_per_coefficient or 9)]
        self.filters = np.array(list(itertools.product(values, repeat=4)))
        self.terms = np.vectorize(costs.get)(self.filters).sum(axis=1)
        self.errors = self.filters @ self.rows.T - self.wanted
        self.energies, self.peaks = (self.errors**2).sum(axis=1), np.abs(self.errors).max(axis=1)

    def energy(self):
        return Quadratic.of_squares(self.rows, self.rows @ self.ideal - self.wanted, np.ones(len(self.rows)))

    def surface(self):
        points = ErrorRows(self.rows[None], self.wanted[None])
        return PeakError(points, lambda filter, level: (np.abs(points.errors(filter)).max(), points[:0]))

    def model(self, error, gain=NO_GAIN, **more):
        return SearchModel.of(Problem(self.ideal, error, gain, **more), self.rules)

    def searched(self, error, progress=SILENT, **more):
        return search(self.model(error, **more), self.rules, progress)


RULES = [{}, {"total_terms": 4}, {"terms_per_coefficient": 1}]


@pytest.mark.parametrize("rules", RULES)
def test_the_least_energy_is_found(rules):
    fit = Fit(1, **rules)
    allowed = fit.terms <= rules.get("total_terms", 99)
    assert fit.searched(fit.energy()).error == pytest.approx(fit.energies[allowed].min())


@pytest.mark.parametrize("rules", RULES)
def test_the_least_peak_is_found(rules):
    fit = Fit(2, **rules)
    allowed = fit.terms <= rules.get("total_terms", 99)
    assert fit.searched(fit.surface()).error ** 0.5 == pytest.approx(fit.peaks[allowed].min())


def test_a_free_gain_finds_the_least_energy_over_all_gains():
    fit = Fit(3, terms_per_coefficient=1)
    responses = (fit.filters @ fit.rows.T)[fit.filters.any(axis=1)]
    least = fit.wanted @ fit.wanted - ((responses @ fit.wanted) ** 2 / (responses**2).sum(axis=1)).max()
    assert fit.searched(fit.energy(), gain=GainRule(None)).error == pytest.approx(least)


def test_a_limit_excludes_the_filter_of_least_energy():
    fit = next(fit for fit in map(Fit, range(20)) if fit.peaks[fit.energies.argmin()] > 1.05 * fit.peaks.min())
    level = 1.02 * fit.peaks.min()
    best = fit.searched(fit.energy(), limits=(PeakLimit(fit.surface(), level, 1e-3 * level),))
    assert best.keeps_rules
    assert best.error == pytest.approx(fit.energies[fit.peaks <= level].min())


def test_an_equality_is_kept():
    fit = Fit(4)
    total = np.round(8 * fit.ideal.sum()) / 8
    best = fit.searched(fit.energy(), equalities=Equalities(np.ones((1, 4)), np.array([total])))
    assert best.error == pytest.approx(fit.energies[fit.filters.sum(axis=1) == total].min())


def test_the_fewest_terms_within_a_peak_are_found():
    fit = Fit(5)
    goal, start = 3 * fit.peaks.min(), fit.searched(fit.surface())
    best = fewest_terms(fit.model(fit.surface()), fit.rules, start, goal**2)
    assert best.error <= goal**2
    assert best.terms == fit.terms[fit.peaks <= goal].min() < start.terms


def test_reports_improve_and_end_with_the_result():
    fit, events = Fit(6), []
    best = fit.searched(fit.energy(), Progress(events.append))
    partials = [event.partial for event in events if event.partial is not None]
    assert len(partials) > 1 and partials[-1] is best
    assert all(later.score < earlier.score for earlier, later in itertools.pairwise(partials))


def test_the_line_search_agrees_with_a_scan_of_gains():
    random = np.random.default_rng(7)
    points = ErrorRows(random.normal(size=(2, 40, 3)), np.zeros((2, 40)))
    points = ErrorRows(points.rows, points.rows @ np.ones(3))
    filters = 1.03 + 0.02 * random.normal(size=(10, 3))
    curves = Parabolas.of_points(points, filters)
    scanned = np.min(
        [points.powers(gain * filters).max(axis=1) for gain in np.linspace(0.9, 1.1, 4001)], axis=0
    )
    assert curves.highest(curves.lowest_point()) == pytest.approx(scanned, rel=0.01, abs=1e-6)
