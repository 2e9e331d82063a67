"""Writing and reading a result folder."""
