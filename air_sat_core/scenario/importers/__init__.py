"""Other programs' scenarios, and recordings, as flights."""
