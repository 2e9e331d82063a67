"""How much of an experiment to fly."""

from typing import NamedTuple


class Budget(NamedTuple):
    quick: bool = False
    most_seeds: int | None = None

    def seeds(self, *, quick: int, full: int) -> int:
        usual = quick if self.quick else full
        return min(usual, self.most_seeds or usual)
