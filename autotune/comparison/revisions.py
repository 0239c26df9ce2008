"""The revisions of users' solvers that a comparison has seen. Each has runs of its own."""

import json
from pathlib import Path

from autotune.catalog.card import Card
from autotune.execution.external.fingerprint import Fingerprint, edits, fingerprint, mark_outputs
from autotune.execution.store import FILE, RunStore, open_store

TABLE = "CREATE TABLE IF NOT EXISTS revisions (digest, revision, fingerprint, PRIMARY KEY (digest, revision))"


class Revisions:
    """Numbers each card's code from 0. Runs that were stored before any fingerprint count as those of 0."""

    def __init__(self, folder: Path) -> None:
        self.cards: dict[tuple[str, int], Card] = {}  # by digest and revision
        self._known: dict[tuple[str, int], Fingerprint] = {}
        self._names: dict[int, tuple[Card, tuple[str, int]]] = {}  # by the card's ID
        if (folder / FILE).is_file():
            with open_store(folder) as store:
                store.db.execute(TABLE)
                for digest, revision, text in store.db.execute("SELECT * FROM revisions"):
                    self._known[digest, revision] = store.decode(text, Fingerprint)

    def of(self, card: Card) -> tuple[str, int]:
        """The card's digest, and the revision that its code is now."""
        if id(card) not in self._names:
            digest, now = card.digest, fingerprint(card)
            earlier = [name for name in self._known if name[0] == digest]
            same = (name for name in earlier if not edits(self._known[name], now))
            name = next(same, (digest, len(earlier)))
            self._known.setdefault(name, now)
            self.cards[name], self._names[id(card)] = card, (card, name)
        return self._names[id(card)][1]

    def save(self, store: RunStore) -> None:
        """Before the runs, and again after some, which show what files each solver writes."""
        for name, card in self.cards.items():
            self._known[name] = mark_outputs(self._known[name], fingerprint(card))
        with store.db:
            store.db.execute(TABLE)
            rows = [(*name, json.dumps(self._known[name])) for name in self.cards]
            store.db.executemany("REPLACE INTO revisions VALUES (?, ?, ?)", rows)
