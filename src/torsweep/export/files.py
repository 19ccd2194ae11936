"""Writing a text file whole, or not at all."""

import uuid
from collections.abc import Iterable
from pathlib import Path

from torsweep.errors import InputError
from torsweep.sweep.store import replace_durably


def write_text(path: Path, pieces: Iterable[str], source: str | Path | None = None) -> None:
    """`source` is the file that the text comes from, which must survive."""
    draft = path.parent / f".torsweep-{uuid.uuid4().hex}.tmp"
    try:
        if source and path.exists() and Path(source).exists() and path.samefile(source):
            raise InputError(f"{path}: is the file being exported. Name another output.")
        file = draft.open("x", encoding="utf-8", errors="backslashreplace", newline="")
        try:
            with file:
                file.writelines(pieces)
            replace_durably(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: can't be written: {error.strerror}. Check the path and its permissions.") from None
