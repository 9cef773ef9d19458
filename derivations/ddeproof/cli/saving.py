"""Where a command's certificate goes. A bad place is refused before the proof, and no proof is lost."""

import tempfile
from contextlib import suppress
from pathlib import Path

from ddeproof.certificate.folder import check_destination, check_writable, write_in_free_folder
from ddeproof.errors import DDEProofError
from ddeproof.results.result import Result, texts_of

OUT = Path("out")


def check_folder(folder: Path | None, default: bool = True) -> None:
    """Refuse `folder`, or without one the `default` place, if a certificate could not be written there."""
    if folder is not None:
        check_destination(folder)
        check_writable(folder)
    elif default:
        check_writable(OUT)


def save(result: Result, folder: Path | None, name: str | None = None) -> Path | None:
    """Write to `folder`, or without one to a free folder under out/ if there is a `name` for it."""
    try:
        if folder is not None:
            return result.save(folder)
        return write_in_free_folder(texts_of(result), OUT, name) if name else None
    except DDEProofError as error:
        raise type(error)(error.reason, f"{error.message} {_rescued(result)}") from None


def _rescued(result: Result) -> str:
    with suppress(DDEProofError, OSError):
        place = write_in_free_folder(texts_of(result), Path(tempfile.gettempdir()), "ddeproof-certificate")
        return f"The proof is finished, and its certificate is in {place} instead."
    return f"The proof is finished, but no place takes its certificate.\n\n{result!r}"
