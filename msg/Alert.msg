# Something that a planner wants known. The airspace counts it and lists it in events.csv.

string kind  # In lower case, such as neighbour_lost or noncompliant_detected.
uint32 other_address  # The aircraft that it is about, or 0.
