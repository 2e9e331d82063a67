# Targets for one aircraft, on its `command` topic. It approaches them as fast as its limits allow.
#
# The airspace refuses and counts a command that is stale, not finite or impossible (docs/ros.md).

std_msgs/Header header  # The stamp of the AircraftState that this answers.
string source  # The sending process. While the planner_process in Fleet is alive, only its commands are flown.
float64 heading_rad  # The track to make good, counter-clockwise from east (REP 103).
bool has_speed  # False: the flight plan's speed.
float64 speed_m_s  # A fixed wing's true airspeed, or the ground speed of one that can hover.
bool has_up  # False: the flight plan's level.
float64 up_m
Alert[] alerts
uint32[] gives_way_to  # Addresses, for displays.
string rows_json  # Empty, or rows for the results (docs/planners.md): [{"table": NAME, "values": {COLUMN: VALUE}}].
Remark[] remarks  # From a ground planner, which sends a step's remarks with one of its commands.

# The intent for its next broadcast, as in AdsbState. Times must rise.
float64[] intent_time_s
float64[] intent_east_m
float64[] intent_north_m
float64[] intent_up_m
