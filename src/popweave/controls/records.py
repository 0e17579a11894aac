"""Files of persons and of households, joined by the household's id. Surveys and seeds share this."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from popweave.core.errors import InputError, some
from popweave.files.readers.tables import Table

PERSONS, HOUSEHOLDS = "persons", "households"


class Records:
    """`files` has a stack of tables under each name, one of which is PERSONS.

    Without a `household_id`, each person is a household. `id_key` is its key in the user's config.
    """

    def __init__(
        self,
        files: Mapping[str, Sequence[Table]],
        household_id: Sequence[str],
        person_id: Sequence[str] = (),
        id_key: str = "household_id",
    ) -> None:
        self.files = {name: list(stack) for name, stack in files.items() if stack}
        self.household_id, self.person_id = list(household_id), list(person_id)
        self.id_key = id_key
        self.source = " and ".join(table.source for table in self.files[PERSONS])

    def split(self, name: str) -> tuple[str | None, str]:
        """The file and the column of `households.income`. A bare name has no file."""
        file, _, column = name.partition(".")
        return (file, column) if column and file in self.files else (None, name)

    def having(self, name: str) -> list[str]:
        """The files in which this name is a column."""
        named, column = self.split(name)
        return [
            file
            for file, tables in self.files.items()
            if named in (None, file) and all(table.find(column) for table in tables)
        ]

    @cached_property
    def owners(self) -> dict[str, np.ndarray]:
        """For each file, the number of each row's household, or -1 if it has no persons."""
        persons = sum(len(table.frame) for table in self.files[PERSONS])
        if not persons:
            raise InputError(self.source, "has no persons")
        if not self.household_id:
            return {PERSONS: np.arange(persons)}
        household, ids = pd.factorize(self.keys(PERSONS, self.household_id))
        return {
            file: household if file == PERSONS else self._matched(file, self.household_id, ids)
            for file in self.files
        }

    def rows(self, file: str) -> np.ndarray:
        """Each person's row in a file, or -1 for none."""
        key, theirs, ours = self.household_id, self.owners[file], self.owners[PERSONS]
        if file == PERSONS:
            return np.arange(len(ours))
        first = self.files[file][0]
        if file != HOUSEHOLDS and self.person_id and all(map(first.find, self.person_id)):
            key = key + self.person_id
            ours, ids = pd.factorize(self.keys(PERSONS, key))
            self._refuse(PERSONS, pd.Index(ours).duplicated(), key[-1], "appears twice")
            theirs = self._matched(file, key, ids)
        cause = f"appears twice; add to `{self.id_key}`, give a `person_id`, or use `sum`"
        if file == HOUSEHOLDS:
            cause = f"appears twice, and so is the id of two households; add to `{self.id_key}`"
        self._refuse(file, pd.Index(theirs).duplicated() & (theirs >= 0), key[-1], cause)
        rows = np.full(ours.max() + 2, -1)
        rows[theirs] = np.arange(len(theirs))
        if file == HOUSEHOLDS:
            sources = some(table.source for table in self.files[file])
            self._refuse(PERSONS, rows[ours] < 0, key[0], f"is not in {sources}")
        return rows[ours]

    def keys(self, file: str, names: Sequence[str]) -> pd.Index:
        """The text of these columns, joined."""
        first, *others = (
            pd.concat([table.text(name, required=True) for table in self.files[file]])
            for name in names
        )
        return pd.Index(first.str.cat(others, sep="|") if others else first)

    def _matched(self, file: str, names: Sequence[str], persons: pd.Index) -> np.ndarray:
        """The position of each row's key among the distinct keys of the `persons`."""
        keys = self.keys(file, names)
        found = persons.get_indexer(keys)
        if (found < 0).any():  # one file may have stored the codes as numbers
            ours, theirs = _as_numbers(persons), _as_numbers(keys)
            if ours.is_unique and theirs.nunique() == keys.nunique():
                found = ours.get_indexer(theirs)
        if len(found) and (found < 0).all() and file != HOUSEHOLDS:
            cause = f"none of its values of {some(names)} is in {self.source}"
            raise InputError(self.files[file][0].source, cause)
        return found

    def _refuse(self, file: str, faulty: np.ndarray, column: str, cause: str) -> None:
        for table in self.files[file]:
            part, faulty = np.split(faulty, [len(table.frame)])
            table.refuse(pd.Series(part, table.frame.index), column, cause)


def _as_numbers(keys: pd.Index) -> pd.Index:
    """Without leading zeros, a trailing `.0`, and letter case."""
    bare = keys.str.replace(r"(^|\|)0+(\d)", r"\1\2", regex=True)
    return bare.str.replace(r"\.0+($|\|)", r"\1", regex=True).str.lower()
