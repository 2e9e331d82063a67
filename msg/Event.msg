# The start of a near miss or of a breach, on /events. The latest 100 are kept for those who join late.

std_msgs/Header header  # The step in which it begins.
string kind  # near_miss, near_miss_at_entry or geofence_breach.
uint32 address
uint32 other_address  # 0 for a breach.
float64 east_m  # Half way between the two.
float64 north_m
float64 up_m
