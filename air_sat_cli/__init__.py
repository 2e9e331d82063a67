"""The `air-sat` command."""
