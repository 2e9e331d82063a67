"""Closest approach, geodesy and the neighbour index."""
