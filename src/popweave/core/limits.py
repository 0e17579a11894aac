"""The stated limits. Each is checked before the work that it would break."""

from dataclasses import dataclass

from popweave.core.errors import InputError


@dataclass(frozen=True)
class Limit:
    what: str
    most: int

    def check(self, amount: float, source: object, place: str = "") -> None:
        if amount > self.most:
            raise InputError(
                source, f"{amount:,.0f} {self.what}; the limit is {self.most:,}", place
            )


PERSONS = Limit("persons or households in one region", 2_000_000_000)  # HID is an int32
CATEGORIES = Limit("categories of one controlled attribute", 1_000)
CONTROLS = Limit("controls in one zone", 2_000)  # a Newton step is cubic in them
FIT_CELLS = Limit("seed households times controls", 500_000_000)  # 4 GB as one dense matrix
ARCHIVE_BYTES = Limit("bytes once unpacked", 64 * 2**30)
TABLE_BYTES = Limit("bytes in a text or Excel table", 2 * 2**30)
