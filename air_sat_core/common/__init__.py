"""Errors, units, limits, settings, records and the kernel decorator."""
