"""Keeps one of something, such as a publisher or a node, for each aircraft in the air."""

from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

Item = TypeVar("Item")


class PerAircraft(Generic[Item]):
    """Items by namespace, opened when a flight appears and closed when it has left."""

    def __init__(self, open_item: Callable[[str], Item], close_item: Callable[[Item], object]) -> None:
        self._open, self._close = open_item, close_item
        self._items: dict[str, Item] = {}

    def __getitem__(self, namespace: str) -> Item:
        return self._items[namespace]

    def values(self) -> Iterable[Item]:
        return self._items.values()

    def keep(self, namespaces: Iterable[str]) -> None:
        wanted = dict.fromkeys(namespaces)
        for namespace in self._items.keys() - wanted.keys():
            self._close(self._items.pop(namespace))
        for namespace in wanted:
            if namespace not in self._items:
                self._items[namespace] = self._open(namespace)
