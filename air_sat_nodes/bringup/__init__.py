"""Which processes a run has, and their supervision: what `air-sat launch` and the launch files share."""
