"""How safe, efficient and stable a run is (Archibald 2008, section VI)."""
