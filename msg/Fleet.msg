# The truth about every aircraft in the air, once a step, on /fleet. Onboard planners must not read it.
#
# Entry i of every array belongs to the same aircraft, in order of address.
# AircraftState describes the fields, and Traffic the layout of the intents.

std_msgs/Header header
float64 report_timeout_s  # How long, on the steady clock, the radio may wait for this step's reports. Infinite in lockstep.
string[] id  # As in the scenario and the results.
string[] namespaces  # Where its topics are, such as /aircraft/AC001. Empty for a real aircraft, which has none.
string[] planner_process  # The process that carries its planner, or "external".
bool[] transmitting  # False while the process that carries its transponder is silent.
bool[] compliant  # False if it flies on whatever is commanded.
bool[] extrapolated  # True while the rig or receiver that gives its motion is silent.
float64[] time_s
uint32[] address
float64[] east_m
float64[] north_m
float64[] up_m
float64[] position_sd_m
float64[] heading_rad
float64[] speed_m_s
float64[] climb_m_s
float64[] waypoint_east_m
float64[] waypoint_north_m
float64[] destination_east_m
float64[] destination_north_m
float64[] flight_time_s
float64[] delay_s
float64[] cruise_speed_m_s
float64[] cruise_up_m
float64[] min_speed_m_s
float64[] max_speed_m_s
float64[] max_turn_rate_rad_s
float64[] max_climb_m_s
float64[] max_acceleration_m_s2
uint8[] intent_length
float64[] intent_time_s
float64[] intent_east_m
float64[] intent_north_m
float64[] intent_up_m

# Pairs of addresses, from the last step's commands: giving_way[i] gives way to given_way[i].
uint32[] giving_way
uint32[] given_way
