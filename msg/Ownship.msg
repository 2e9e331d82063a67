# What only its own avionics tell an aircraft, on its `ownship` topic, with the stamp of each AircraftState.
# It is sent in a run that has any `features` in the rules_json of Run. In the others all of it would be zero.

std_msgs/Header header
bool has_vehicle
bool can_hover  # It accelerates in any direction, and its speeds are over the ground. A fixed wing's are true airspeeds.
bool ignores_heading  # These three are of a rig that has not declared that it flies such commands.
bool ignores_speed
bool ignores_level
float64 wind_east_m_s  # The motion of the air, as measured here in the last step.
float64 wind_north_m_s
float64 max_bank_rad  # 0: its turn rate does not depend on its airspeed.
float64 ceiling_m  # 0: none.
float64 leg_heading_rad  # Of the present leg, as planned.

# Up to 8 points of the route, from the next waypoint on.
float64[] route_east_m
float64[] route_north_m
float64[] route_up_m  # The level to have reached there.
float64[] route_speed_m_s  # On the leg that leads there.
float64[] route_lead_m  # That leg ends this near the point.
float64[] route_hover_s  # For how much longer it is to stop there. Negative: it does not stop.
