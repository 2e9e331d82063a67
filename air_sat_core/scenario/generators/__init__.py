"""The kinds of scenario that draw their own flights."""
