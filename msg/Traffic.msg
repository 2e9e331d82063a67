# The reports that reach one aircraft in one step, on its `traffic` topic. Sent even when there are none.
# On /recorded, those of every replayed aircraft, from what had been recorded by then.
#
# Entry i of every array belongs to the same report, as in sensor_msgs/JointState: in Python, arrays
# cost far less than nested messages. Reports are in order of address. AdsbState describes the fields.

std_msgs/Header header  # The step in which they are received.
float64[] time_s  # When each report was true.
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

# All intents end to end: report i has the next intent_length[i] points.
uint8[] intent_length
float64[] intent_time_s
float64[] intent_east_m
float64[] intent_north_m
float64[] intent_up_m
