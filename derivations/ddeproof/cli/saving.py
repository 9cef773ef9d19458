"""Where a command's certificate goes. A bad place is refused before the proof, and no proof is lost."""

import hashlib
import os
import re
import tempfile
from contextlib import suppress
from pathlib import Path

from ddeproof.api import Source
from ddeproof.certificate.folder import check_destination, check_writable, write_in_free_folder
from ddeproof.cli import options
from ddeproof.errors import DDEProofError
from ddeproof.model.names import spelled
from ddeproof.results.result import Result, texts_of

OUT = Path("out")


def check_folder(folder: Path | None, name: str | None) -> None:
    """Refuse the place that `save` would choose, if a certificate could not be written there."""
    if folder is not None:
        check_destination(folder)
        check_writable(folder)
    elif name:
        check_writable(OUT)


def save(result: Result, folder: Path | None, name: str | None) -> Path | None:
    """Write to `folder`, or without one to a free folder under out/ if there is a `name` for it."""
    try:
        if folder is not None:
            return result.save(folder)
        return write_in_free_folder(texts_of(result), OUT, name) if name else None
    except DDEProofError as error:
        raise type(error)(error.reason, f"{error.message} {_rescued(result)}") from None


def default_folder(source: Source, command: str) -> Path:
    """The same problem gets the same folder, so that a sweep finds its finished rows."""
    digest = hashlib.sha256(ascii(source).encode()).hexdigest()[:8]
    # The first release named the folder of a typed equation by the hash alone.
    name = digest if os.path.isdir(OUT / f"{digest}-{command}") else f"{_as_name(source)}-{digest[:4]}"
    return OUT / f"{options.name_of(source, name)}-{command}"


def _as_name(source: Source) -> str:
    """Return the start of the first equation, in characters that need no quotes: dx=-a_x_t-1_1+x."""
    equation = str(source[0] if isinstance(source, list) else source)[:200]
    letters = spelled("".join(equation.split()))
    words = re.sub(r"^(\w+)['′’]=", r"d\1=", letters).replace("−", "-").replace("/", "_over_")
    return "_".join(re.findall(r"[A-Za-z0-9=+.-]+", words))[:40].strip("_=+.-") or "equation"


def _rescued(result: Result) -> str:
    with suppress(DDEProofError, OSError):
        place = write_in_free_folder(texts_of(result), Path(tempfile.gettempdir()), "ddeproof-certificate")
        return f"The proof is finished, and its certificate is in {place} instead."
    return f"The proof is finished, but no place takes its certificate.\n\n{result!r}"
