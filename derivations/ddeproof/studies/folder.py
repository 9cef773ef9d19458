"""A study's folder. Its journal says which files are the study's own, and which rows are finished.

A line enters the journal before the file that it describes is written, so a kill at any moment leaves no file
unaccounted for. A certificate's name holds its hash, and no certificate is ever replaced.
"""

import hashlib
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from io import BufferedRandom
from pathlib import Path
from typing import Any

from ddeproof.arithmetic.decimals import text
from ddeproof.certificate.folder import free_folder, storage_error, write_certificate
from ddeproof.certificate.kinds import STAGES
from ddeproof.errors import bad_input
from ddeproof.figures import canvas
from ddeproof.model.names import GREEK
from ddeproof.reports.files import check_own_file
from ddeproof.results.kinds import result_of
from ddeproof.results.result import texts_of
from ddeproof.studies import tables
from ddeproof.studies.attempt import ACCIDENTS, Attempt
from ddeproof.studies.results import Study
from ddeproof.studies.rows import Row

JOURNAL = "journal.jsonl"

_HEADER = b'{"format": 1, "journal": "ddeproof"}\n'
_CERTIFICATES = "certificates"
_UNSAFE = re.compile(r"[^A-Za-z0-9_.=-]")
_TABLES, _FIGURES = ("csv", "json"), ("png", "pdf")


class StudyFolder:
    def __init__(self, path: Path, name: str, journal: BufferedRandom) -> None:
        self.path, self._name, self._journal = path, name, journal
        self._own_tables: set[str] = set()
        self._offsets: dict[str, int] = {}
        self._read_journal()

    def recall(self, key: str, verify: bool) -> tuple[Attempt, Path | None] | None:
        """Return a finished attempt and its certificate's place, if that certificate is unchanged."""
        if key not in self._offsets:
            return None
        self._journal.seek(self._offsets[key])
        with suppress(OSError, ValueError, KeyError, TypeError):
            entry = json.loads(self._journal.readline())
            if entry["certificate"] is None:
                return Attempt(None, str(entry["reason"]), str(entry["message"])), None
            place = self.path / _CERTIFICATES / entry["certificate"]
            files = (place / f"{stage}.json" for stage in STAGES)
            texts = {file.stem: file.read_text("utf-8") for file in files if file.exists()}
            if _hash_of_certificate(texts) == entry["sha256"] and (entry["verified"] or not verify):
                proof = result_of(texts, verified=entry["verified"] is True)
                return Attempt(proof, entry["reason"], entry["message"]), place
        return None

    def keep(self, result: Attempt, row: Row, key: str | None = None) -> Path | None:
        """Write the certificate, if there is one, and enter the attempt under `key` for a later run."""
        texts = texts_of(result.proof) if result.proof else {}
        digest = _hash_of_certificate(texts)
        name = f"{_label(row)}_{digest[:8]}"
        place = free_folder(self.path / _CERTIFICATES, name, texts) if texts else None
        if key and result.reason not in ACCIDENTS:
            outcome = {"reason": result.reason, "message": result.message, "verified": row.verified}
            self._enter({"row": key, **outcome, "certificate": place and place.name, "sha256": digest})
        if place and not place.exists():
            write_certificate(texts, place)
        return place

    def check_results(self) -> None:
        """Refuse a folder in which the name of a table or a figure is taken by somebody else's file."""
        for path in (self.path / f"{self._name}.{suffix}" for suffix in _TABLES):
            with _writing(path):
                if os.path.lexists(path) and not (path.is_file() and _hash_of_file(path) in self._own_tables):
                    raise _foreign(path)
        for suffix in _FIGURES:
            check_own_file(self.path / f"{self._name}.{suffix}")

    def write_results(self, study: Study) -> None:
        self.check_results()
        # Paths inside the files are relative, so that the folder can be moved.
        rows = tuple(
            replace(row, certificate=row.certificate and row.certificate.relative_to(self.path))
            for row in study.rows
        )
        with self._table("csv") as path, path.open("w", encoding="utf-8", newline="") as file:
            tables.write_csv(rows, file)
        with self._table("json") as path, path.open("w", encoding="utf-8") as file:
            json.dump(replace(study, rows=rows, folder=Path()).to_dict(), file)
            file.write("\n")
        figure = study._figure()
        for suffix in _FIGURES:
            canvas.save_figure(figure, self.path / f"{self._name}.{suffix}")

    @contextmanager
    def _table(self, suffix: str) -> Iterator[Path]:
        target = self.path / f"{self._name}.{suffix}"
        with _writing(target), tempfile.TemporaryDirectory(prefix=".ddeproof-", dir=self.path) as scratch:
            fresh = Path(scratch, target.name)
            yield fresh
            self._enter({"table": _hash_of_file(fresh)})
            fresh.replace(target)

    def _enter(self, entry: Mapping[str, Any]) -> None:
        self._append(json.dumps(entry).encode("ascii") + b"\n")

    def _append(self, line: bytes) -> None:
        with _writing(self.path / JOURNAL):
            self._journal.seek(0, os.SEEK_END)
            self._journal.write(line)
            self._journal.flush()

    def _read_journal(self) -> None:
        self._journal.seek(0)
        line = self._journal.read(len(_HEADER))
        if not line:
            self._append(_HEADER)
            return
        if line != _HEADER:
            raise _foreign(self.path / JOURNAL)
        offset = len(line)
        for line in self._journal:
            # A line that a kill has cut short counts as not written.
            with suppress(ValueError, RecursionError):
                match json.loads(line):
                    case {"row": str(key)}:
                        self._offsets[key] = offset
                    case {"table": str(digest)}:
                        self._own_tables.add(digest)
            offset += len(line)
        if not line.endswith(b"\n"):
            self._append(b"\n")


@contextmanager
def open_study(folder: object, name: str) -> Iterator[StudyFolder]:
    """Lock the folder for the study `name`, after all the refusals that are plain from the start."""
    if not isinstance(folder, str | os.PathLike) or "\0" in os.fsdecode(folder):
        raise bad_input("folder must be a path.")
    path = Path(os.fsdecode(folder))
    with _writing(path):
        for place in (path, path / _CERTIFICATES):
            if os.path.lexists(place) and not place.is_dir():
                raise bad_input(f"{place} is not a folder. Choose another place with -o.")
        if os.path.lexists(path / JOURNAL) and not (path / JOURNAL).is_file():
            raise _foreign(path / JOURNAL)
        missing = [place for place in (path, *path.parents) if not os.path.lexists(place)]
        path.mkdir(parents=True, exist_ok=True)
        journal = (path / JOURNAL).open("a+b")
    try:
        _lock(journal, path)
        study = StudyFolder(path, name, journal)
        try:
            study.check_results()
            yield study
        finally:
            _remove_if_unused(path, missing)
    finally:
        # Each line was flushed, so an error here has been reported already.
        with suppress(OSError):
            journal.close()


def _remove_if_unused(path: Path, made: list[Path]) -> None:
    """Leave no trace of a study that has failed before its first result."""
    with suppress(OSError):
        if (path / JOURNAL).stat().st_size == len(_HEADER):
            (path / JOURNAL).unlink()
            for place in made:
                place.rmdir()


def _lock(journal: BufferedRandom, path: Path) -> None:
    """Take a lock that ends with the process. Where the system has none, go on without."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(journal, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise bad_input(
                f"Another run is using {path}. Wait for it, or choose a folder with -o."
            ) from None
        except OSError:
            return


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise storage_error(error, path) from None


def _foreign(path: Path) -> Exception:
    return bad_input(
        f"{path} is not as ddeproof wrote it, so it is left alone. Move it, or choose another folder with -o."
    )


def _label(row: Row) -> str:
    values = "".join(f"{name}={text(value).replace('/', 'over')}_" for name, value in row.parameters.items())
    return _UNSAFE.sub(lambda match: GREEK.get(match[0], "_"), values)[:100] + f"n={row.n}"


def _hash_of_certificate(texts: Mapping[str, str]) -> str:
    return hashlib.sha256(json.dumps(texts, sort_keys=True).encode("ascii")).hexdigest()


def _hash_of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
