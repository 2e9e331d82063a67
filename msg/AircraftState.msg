# An aircraft's own, exact state, on its `state` topic. Its transponder and its planner read it.
# The fields that it shares with AdsbState are described there.

std_msgs/Header header
string id  # As in the scenario and the results.
uint32 address
float64 east_m
float64 north_m
float64 up_m
float64 position_sd_m
float64 heading_rad
float64 speed_m_s
float64 climb_m_s
float64 waypoint_east_m
float64 waypoint_north_m
float64 destination_east_m
float64 destination_north_m
float64 flight_time_s
float64 delay_s
float64[] intent_time_s
float64[] intent_east_m
float64[] intent_north_m
float64[] intent_up_m

# Known on board only: the flight plan, and the limits that the airspace enforces.
float64 cruise_speed_m_s
float64 cruise_up_m
float64 min_speed_m_s
float64 max_speed_m_s
float64 max_turn_rate_rad_s
float64 max_climb_m_s
float64 max_acceleration_m_s2
