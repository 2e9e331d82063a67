"""The truth: where aircraft are, and how they move when commanded."""
