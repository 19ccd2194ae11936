"""An unfinished run: the folder OUT.parts, with a lock, a manifest, and a file for each finished tile.

A search is stored as a run is, and its tiles are its generations.

`tests/fixtures/format1` holds a run and results of this format, which every later version must open.
"""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from torsweep.arrays import Flags
from torsweep.errors import InputError
from torsweep.io.writing import replace_durably, sync_folder
from torsweep.model.checking import parse
from torsweep.model.records import Suite
from torsweep.model.study import Study
from torsweep.model.variation import ALONG_ELEMENTS
from torsweep.outputs.table import OUTPUTS
from torsweep.planning.plan import Chunk, Plan
from torsweep.store import lock
from torsweep.store.chunk_file import DamagedChunk, decode, is_current
from torsweep.sweep.chunks import Chunking
from torsweep.sweep.drift_demand import default_demand
from torsweep.sweep.layout import FORMAT_VERSION, resolved_input
from torsweep.sweep.variants import Variants
from torsweep.version import VERSION


class Manifest(NamedTuple):
    format_version: int
    torsweep_version: str
    run_id: str
    chunking: Chunking
    study: str
    tiles: Chunking  # stored only if they differ from the chunks
    kind: str = ""  # stored only for a search


class Work(Protocol):
    """What a manifest tells of: a run's plan, or a search."""

    study: Study
    chunking: Chunking
    tiles: Chunking


def is_same_study(stored: Any, study: Study, is_unfinished: bool = False) -> bool:
    """Read again by today's models, so that a key added since, with its default, makes no difference."""
    try:
        return _spelt_out(parse(Study, json.loads(stored), "")) in map(_spelt_out, _as_stored(study, is_unfinished))
    except (ValueError, TypeError):
        return False


def _as_stored(study: Study, is_unfinished: bool) -> Iterator[Study]:
    """Up to 0.2.0, a fragility's default output was stored by name.

    Where today's is another, a finished result is not this study's. Tiles that lack it are computed again.
    """
    yield study
    if study.fragility and study.fragility.output is None:
        demand = default_demand(Variants(study).valid.values())
        asked = {name.strip().casefold() for name in study.analysis.outputs or ()}
        if demand == ALONG_ELEMENTS or (is_unfinished and demand not in asked):
            yield study.model_copy(update={"fragility": study.fragility.model_copy(update={"output": ALONG_ELEMENTS})})


def _spelt_out(study: Study) -> str:
    """Version 0.1.0 stored the default load pattern by name. Only ASCE 7's checks tell that from none at all.

    What a folder holds beside its records changes no result.
    """
    if (history := study.history) and isinstance(history.suite, Suite):
        suite = history.suite.model_copy(update={"passed_over": ()})
        study = study.model_copy(update={"history": history.model_copy(update={"suite": suite})})
    analysis = study.analysis
    asked = (OUTPUTS.get(name.strip().casefold()) for name in analysis.outputs or ())
    if analysis.load_pattern is None and not any(one and "own_loads" in one.needs for one in asked):
        analysis = analysis.model_copy(update={"load_pattern": "mass_height"})
    return resolved_input(study.model_copy(update={"analysis": analysis}))


class Parts:
    def __init__(self, output: Path, run_id: str = "", kind: str = "") -> None:
        if any(0xD800 <= ord(letter) <= 0xDFFF for letter in str(output.absolute())):
            raise InputError(f"{output!a}: netCDF can't use a path that isn't Unicode. Choose another output.")
        output = output.resolve() if output.is_symlink() else output  # so that the parts go to the same disk
        self.output, self.folder = output, output.with_name(f"{output.name}.parts")
        self.draft = self.folder / "result.tmp"
        self.run_id, self.kind = run_id, kind

    def locked(self) -> AbstractContextManager[None]:
        return lock.held(self.folder, self.output)

    def is_running(self) -> bool:
        return lock.is_held(self.folder)

    def manifest(self) -> Manifest | None:
        try:
            found = json.loads((self.folder / "manifest.json").read_bytes())
            cuts = {"chunking": found["chunking"], "tiles": found.get("tiles", found["chunking"])}
            return Manifest(**found | {key: Chunking(*(tuple(map(int, one)) for one in cuts[key])) for key in cuts})
        except (OSError, ValueError, TypeError, KeyError):
            return None

    def is_of(self, stored: Manifest, study: Study) -> bool:
        """One study can be both run and searched."""
        is_alike = (stored.format_version, stored.kind) == (FORMAT_VERSION, self.kind)
        return is_alike and is_same_study(stored.study, study, is_unfinished=True)

    def _id_of(self, work: Work) -> str:
        marks = dict.fromkeys(filter(None, [resolved_input(work.study), work.chunking, work.tiles, self.kind]))
        return hashlib.sha256(json.dumps(list(marks)).encode()).hexdigest()[:32]

    def refuse_another(self, work: Work) -> None:
        """Stored chunks are finished work, so they must be this study's."""
        if not self.folder.is_dir() or not any(self.files()):
            return
        stored, self.run_id = self.manifest(), self._id_of(work)
        held = "search" if (stored or self).kind else "run"
        if stored and stored.kind != self.kind:
            cure = "Choose another output, or add --overwrite to discard it."
            raise InputError(f"{self.output}: an unfinished {held} is stored for it. {cure}")
        # Each chunk carries its run's id, so it can speak for itself where the manifest is lost.
        if not (self.is_of(stored, work.study) if stored else self.sound(work.tiles.total()).any()):
            version = stored.torsweep_version if stored else VERSION
            reading = "" if version == VERSION else f" If nothing has, torsweep {version} read the files differently."
            raise InputError(
                f"{self.output}: an unfinished {held} of a different study is stored for it; the study, or a file that "
                f"it names, has changed. Undo the change to resume, choose another output, or add --overwrite.{reading}"
            )

    def begin(self, work: Work) -> None:
        """Take up the stored run if it is this study's, with its own chunks, or else replace it."""
        stored = self.manifest()
        if stored and self.is_of(stored, work.study):
            work.chunking, work.tiles, self.run_id = stored.chunking, stored.tiles, stored.run_id
            return
        if stored:
            self.clear()
        study, self.run_id = resolved_input(work.study), self._id_of(work)
        manifest = Manifest(FORMAT_VERSION, VERSION, self.run_id, work.chunking, study, work.tiles, self.kind)._asdict()
        if work.tiles == work.chunking:
            del manifest["tiles"]
        if not self.kind:
            del manifest["kind"]
        self.draft.write_text(json.dumps(manifest), encoding="utf-8")
        replace_durably(self.draft, self.folder / "manifest.json")

    def files(self) -> Iterator[tuple[int, os.DirEntry[str]]]:
        with os.scandir(self.folder) as entries:
            for entry in entries:
                if entry.name.endswith(".chunk") and entry.name[:-6].isdecimal():
                    yield int(entry.name[:-6]), entry

    def _path(self, number: int) -> Path:
        return self.folder / f"{number:08}.chunk"

    def write(self, number: int, data: bytes) -> None:
        """Not synced to the disk: a chunk that a power cut damages fails its checksum, and is computed again."""
        draft = self.folder / f"{uuid.uuid4().hex}.tmp"  # two workers may have been given the same one
        draft.write_bytes(data)
        draft.replace(self._path(number))

    def read(self, number: int, plan: Plan | None = None) -> Chunk:
        """A tile that is not what the `plan` would make counts as damaged, and so is computed again."""
        try:
            chunk = decode(self._path(number).read_bytes(), self.run_id)
        except FileNotFoundError:
            raise DamagedChunk from None
        if chunk.number != number or (plan and not is_current(chunk, plan)):
            raise DamagedChunk
        return chunk

    def sound(self, total: int, plan: Plan | None = None) -> Flags:
        """Which chunks are stored whole, and fit any `plan`."""
        found = np.zeros(total, dtype=bool)
        for number, _ in self.files():
            with suppress(DamagedChunk):
                found[self.read(number, plan).number] = True
        return found

    def present(self, total: int) -> Flags:
        """Which have a file, whole or not."""
        found = np.zeros(total, dtype=bool)
        found[[number for number, _ in self.files() if number < total]] = True
        return found

    def zarr_draft(self) -> Path:
        """Named for the run, since the workers of one that was killed may write on for a while."""
        return self.folder / f"{self.run_id}.draft"

    def replace_output_with(self, draft: Path) -> None:
        """A folder can't replace another in one step, so an earlier result first moves here, to go with the parts."""
        if self.output.exists():
            self.output.rename(self.folder / f"{uuid.uuid4().hex}.draft")
        draft.rename(self.output)
        sync_folder(self.output.parent)

    def size(self) -> int:
        total = 0
        for top, _, names in os.walk(self.folder):
            for name in names:
                with suppress(FileNotFoundError):  # a killed run's workers may still be writing
                    total += Path(top, name).stat().st_size
        return total

    def clear(self) -> None:
        """Remove only what a run puts here."""
        for pattern in ("*.chunk", "*.tmp", "*.probe", "*.draft", "manifest.json"):
            for path in self.folder.glob(pattern):
                if path.is_dir():
                    shutil.rmtree(path, ignore_errors=True)
                else:
                    path.unlink(missing_ok=True)
