"""Fed a damaged file, each reader returns a result or raises our own error, and nothing else."""

import random
from contextlib import suppress

import pytest

from tests.files.samples import FARROW_1988_SPEC, FIXTURES, STRUCTURES, saved_design
from tests.files.test_import_formats import MATRIX_FILES, WORD_FILES
from tests.files.test_import_source import SOURCES
from tests.files.test_import_tables import BINARY_FILES, TABLES
from vdfstudio.core.errors import InputError
from vdfstudio.files.export import export_files
from vdfstudio.files.importing import import_file
from vdfstudio.files.project import load_project
from vdfstudio.files.spec_file import load_spec

MUTANTS = 25
SPLINTERS = [
    *(letter.encode() for letter in "\n\0 \t,;:.-+=\"'[]{}()#%@/\\eEx09−²"),
    *(
        b"nan",
        b"1e999",
        b"1e-320",
        b"1e59",
        b"9" * 400,
        b"null",
        b"true",
        b"[]",
        b"{}",
        b"\xff\xfe",
        b"/*",
        b"0x",
    ),
]


def mutant(content, generator):
    for _ in range(generator.randint(1, 3)):
        start = generator.randrange(len(content) + 1)
        end = start + generator.choice([0, 1, 1, 1, 2, 8, 40, len(content)])
        other = generator.randrange(len(content) + 1)
        insert = generator.choice(
            [b"", generator.randbytes(1), content[other : other + 20], *generator.sample(SPLINTERS, 3)]
        )
        content = content[:start] + insert + content[end:]
    return content


def feed(read, path, content):
    content = content.encode() if isinstance(content, str) else content
    path.write_bytes(content)
    assert read(path) is not None
    for seed in range(MUTANTS):
        path.write_bytes(mutant(content, random.Random(f"{path.name} {seed}")))
        with suppress(InputError):
            assert read(path) is not None


# The longest source of each extension, and the tables.
LONGEST = {name.partition(".")[2]: name for name in sorted(SOURCES, key=lambda name: len(SOURCES[name]))}
FOREIGN = WORD_FILES | MATRIX_FILES | BINARY_FILES | {name: SOURCES[name] for name in LONGEST.values()}
FOREIGN |= {name: TABLES[name][0] for name in ("display", "sum", "total column", "GNU Radio")}


@pytest.mark.parametrize("name", FOREIGN)
def test_foreign_files(tmp_path, name):
    feed(import_file, tmp_path / name, FOREIGN[name])


@pytest.mark.parametrize(
    "format", ["csv", "json", "npz", "mat", "m", "c-header", "coe", "mif", "readmemh", "vhdl-package"]
)
def test_our_own_exports(tmp_path, format):
    name, content = next(iter(export_files(saved_design("farrow"), format).items()))
    feed(import_file, tmp_path / name, content)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_projects(tmp_path, structure):
    feed(load_project, tmp_path / f"{structure}.vdf", (FIXTURES / f"version-1-{structure}.vdf").read_bytes())


@pytest.mark.parametrize("name", ["a", "b", "c", "d"])
def test_specs(tmp_path, name):
    feed(load_spec, tmp_path / name, FARROW_1988_SPEC)
