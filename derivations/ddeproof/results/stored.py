"""A certificate's files, parsed on demand. The prover wrote them, or the verifier has accepted them.

Pickles name `Stored` and this module, so neither may move.
"""

import json
from collections.abc import Mapping
from functools import cached_property

from ddeproof.certificate.documents import Document
from ddeproof.model.encoding import decode_system
from ddeproof.model.renaming import with_true_primes
from ddeproof.model.tree import System


class Stored:
    def __init__(self, texts: Mapping[str, str]) -> None:
        self.texts = dict(texts)
        self._documents: dict[str, Document] = {}

    def __reduce__(self) -> tuple[type["Stored"], tuple[dict[str, str]]]:
        return Stored, (self.texts,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stored) and self.texts == other.texts

    def __hash__(self) -> int:
        return hash(frozenset(self.texts.items()))

    def __getitem__(self, stage: str) -> Document:
        if stage not in self._documents:
            self._documents[stage] = json.loads(self.texts[stage].removeprefix("\ufeff"))
        return self._documents[stage]

    @cached_property
    def system(self) -> System:
        return with_true_primes(decode_system(self["problem"]))

    @property
    def kind(self) -> str:
        return str(self["problem"]["kind"])
