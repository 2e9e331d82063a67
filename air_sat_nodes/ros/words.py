"""The words that people type in place of a number."""

from collections.abc import Mapping


def from_words(values: Mapping[str, object]) -> dict[str, object]:
    """Turn the words that people type, `rate` max and `planner_hosts` each, into their numbers."""
    words = {"rate": "max", "planner_hosts": "each"}
    return {key: 0 if str(value).lower() == words.get(key) else value for key, value in values.items()}
