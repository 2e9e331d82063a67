# What an aircraft broadcasts once a step, on /adsb.
#
# Positions are metres east and north of the run's origin (see Run), and up from sea level.
# Headings are radians counter-clockwise from east (REP 103).
# As in ADS-B, heading_rad is the track and speed_m_s the speed over the ground, whatever the wind.

std_msgs/Header header  # The simulated time at which this was true.
string callsign  # The flight's id, in full.
float64 latitude_deg  # WGS-84; the same point as east_m and north_m.
float64 longitude_deg

uint32 address  # 24 bits, unique within a run.
float64 east_m
float64 north_m
float64 up_m
float64 position_sd_m  # Standard deviation of the error in each of east_m and north_m.
float64 heading_rad
float64 speed_m_s
float64 climb_m_s
float64 waypoint_east_m  # The next point of the route; on the last leg, the destination.
float64 waypoint_north_m
float64 destination_east_m
float64 destination_north_m
float64 flight_time_s
float64 delay_s  # How late it will arrive if it flies its route at cruise speed from here.

# Where it means to be, and when: up to 16 points, joined by straight lines. Empty: no intent.
float64[] intent_time_s
float64[] intent_east_m
float64[] intent_north_m
float64[] intent_up_m
