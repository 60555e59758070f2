import json
import math
from dataclasses import replace

import pytest

from tests.files.samples import FIXTURES, STRUCTURES, saved_design
from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Remarks
from vdfstudio.files import project
from vdfstudio.files.project import Draft, load_project, project_text, save_project


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my work.vdf"


@pytest.fixture
def designs():
    return [saved_design(structure) for structure in STRUCTURES]


def opened(path, table):
    path.write_text(table if isinstance(table, str) else json.dumps(table), "utf-8")
    return load_project(path)


def names(loaded):
    return [design.name for design in loaded.designs]


@pytest.mark.parametrize("structure", STRUCTURES)
def test_version_1_projects_open_and_measure_as_they_did(path, structure):
    """The fixtures were saved by release 1.0.0 and must never be regenerated."""
    table = json.loads((FIXTURES / f"version-1-{structure}.vdf").read_text("utf-8"))
    saved = table["designs"][0]
    del saved["checksum"]  # so that it is measured again
    loaded = opened(path, table)
    [design] = loaded.designs
    assert loaded.problems == ()
    assert (design.filter.to_table(), design.discrete.to_table()) == (saved["filter"], saved["discrete"])
    assert {key: design.metrics[key] for key in saved["metrics"]} == pytest.approx(saved["metrics"], rel=1e-4)


def test_everything_round_trips_without_measuring_again(path, designs, monkeypatch):
    designs[0] = replace(designs[0], design_remarks=Remarks(("w",), ("n",), {"nodes": 3}), edited=True)
    drafts = (
        Draft({"structure": "farrow", "taps": "1 x", "band": [{"low": [0, 0.5]}]}, 0),
        Draft({"name": "\ud800"}),
    )
    save_project(path, designs, drafts)
    monkeypatch.setattr(project, "measured", None)
    loaded = load_project(path)
    assert [vars(replace(one)) for one in loaded.designs] == [vars(replace(one)) for one in designs]
    assert (loaded.drafts, loaded.problems) == (drafts, ())


def test_the_file_is_strict_json(designs):
    odd = replace(designs[0], design_remarks=Remarks(details={"nodes": math.inf}), seconds=math.nan)
    table = json.loads(project_text([odd], [Draft({"taps": math.nan})]), parse_constant=pytest.fail)
    assert table["drafts"][0]["table"] == {"taps": "nan"}


@pytest.mark.parametrize(
    "metrics", [{}, None, [1], {"peak_error_db": "great"}, {"peak_error_db": -300, "x": 1}]
)
def test_a_minimal_project_opens_and_its_metrics_are_not_trusted(path, metrics):
    spec = {"structure": "farrow", "taps": 2, "subfilters": 1, "band": [{"low": 0, "high": 0.5}]}
    entry = {"spec": spec, "filter": {"coefficients": [[0.5, 0.5]]}, "discrete": None, "metrics": metrics}
    [design] = opened(path, {"format": "vdfstudio", "version": 1, "designs": [entry]}).designs
    # The mean of two samples has the magnitude cos(ω/2).
    assert design.metrics["peak_error_db"] == pytest.approx(20 * math.log10(1 - math.cos(math.pi / 4)))


def test_coefficients_changed_by_hand_are_measured_again(path, designs):
    table = json.loads(project_text(designs[:1]))
    table["designs"][0]["discrete"]["gain"] *= 2
    assert opened(path, table).designs[0].metrics["peak_error_db"] == pytest.approx(0, abs=0.5)


def test_a_file_cut_anywhere_gives_the_designs_before_the_cut(path, designs):
    text = project_text(designs)
    ends = [index for index, letter in enumerate(text) if letter == "\n"][1:4]
    for cut in range(ends[0], len(text) - 2, 97):
        loaded = opened(path, text[:cut])
        assert names(loaded) == [d.name for d, end in zip(designs, ends, strict=True) if end - 1 <= cut]
        assert "cut short" in loaded.problems[0] or "damaged" in loaded.problems[0]


def test_designs_on_both_sides_of_the_damage_are_kept(path, designs):
    lines = project_text(designs).split("\n")
    lines[2] = lines[2][:300] + "\0" * 200 + lines[2][500:]
    loaded = opened(path, "\n".join(lines))
    assert names(loaded) == [designs[0].name, designs[2].name]
    assert "damaged at line 3" in loaded.problems[0]
    assert loaded.problems[1].startswith("Design 2 was left out")


def test_bad_coefficients_leave_their_spec_and_renumber_the_drafts(path, designs):
    table = json.loads(project_text(designs, [Draft({"name": "third"}, 2)]))
    table["designs"][0]["filter"]["coefficients"][1].pop()
    loaded = opened(path, table)
    assert names(loaded) == [design.name for design in designs[1:]]
    assert loaded.drafts == (Draft({"name": "third"}, 1), Draft(designs[0].spec.to_table()))
    assert "filter.coefficients: must be a list of equally long rows" in loaded.problems[0]


def test_keys_from_a_later_release_do_not_cost_the_design(path, designs):
    table = json.loads(project_text(designs[:1]))
    spec = table["designs"][0]["spec"]
    spec["colour"] = spec["band"][0]["slope"] = spec["hardware"]["lanes"] = 2
    loaded = opened(path, table)
    assert loaded.designs[0].spec == designs[0].spec
    assert loaded.problems[0].endswith("unknown to this release: lanes, slope, colour.")


def test_saving_over_a_damaged_project_keeps_a_copy(path, designs):
    damaged = project_text(designs)[:-200]
    save_project(path, opened(path, damaged).designs)
    assert path.with_name("my work.damaged-1.vdf").read_text("utf-8") == damaged
    assert load_project(path).problems == ()


@pytest.mark.parametrize(
    "text", ['{"format": "vdfstudio", "version": 2, "x": 1}', '{"version": 2, "format": "vdfstudio", "de']
)
def test_a_newer_project_is_neither_opened_nor_overwritten(path, designs, text):
    with pytest.raises(InputError, match=r"my work\.vdf: is from a newer VDF Studio"):
        opened(path, text)
    with pytest.raises(InputError, match=r"newer.*another name"):
        save_project(path, designs)
    assert path.read_text() == text


def test_an_older_project_goes_through_the_migrations(path, designs, monkeypatch):
    table = json.loads(project_text(designs))
    table["filters"] = table.pop("designs")
    monkeypatch.setattr(project, "VERSION", 2)
    monkeypatch.setitem(project.MIGRATIONS, 1, lambda old: old | {"designs": old["filters"]})
    assert len(opened(path, table).designs) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("[1]", "is not a VDF Studio project"),
        ('structure = "farrow"', "is not a VDF Studio project"),
        ("[" * 100_000, "is not a VDF Studio project"),
        ('{"format": "vdfstudio", "version": "one"}', "version: must be a whole number"),
        ('{"format": "vdfstudio", "version": 1, "designs": [{"spec": 1}]}', "no design that is intact"),
    ],
    ids=range(6),
)
def test_files_with_nothing_to_open_say_why(path, text, message):
    with pytest.raises(InputError, match=message):
        opened(path, text)


def test_a_huge_file_is_refused(path):
    with path.open("wb") as file:
        file.truncate(project.LARGEST_PROJECT + 1)
    with pytest.raises(InputError, match="over the limit of 64 MB"):
        load_project(path)
