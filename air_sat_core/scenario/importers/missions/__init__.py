"""Missions as ground stations save them."""
