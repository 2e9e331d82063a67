"""Airspace to keep out of or in, as maps and authorities publish it."""
