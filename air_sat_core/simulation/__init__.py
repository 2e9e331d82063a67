"""Prepares a run, steps it, and drives it in one process."""
