"""Recorded tracks. A small reader for each format yields named columns; the rest is shared."""
