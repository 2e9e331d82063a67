# The running score, latched on /score a few times a second. docs/results.md defines the figures.

std_msgs/Header header
float64 expected_end_s  # When the run ends if nobody is delayed.
bool paused

uint32 flights
uint32 arrived
uint32 airborne
uint32 near_misses
uint32 near_misses_at_entry
uint32 collisions
float64 min_separation_m  # These three are NaN until there is something to measure.
float64 efficiency
float64 stability
