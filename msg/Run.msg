# The conditions of the run, latched on /run, so that a node needs no settings of its own to join.
# It tells nothing about any flight. docs/scenarios.md describes the settings of the same names.

string scenario
string planner
string planner_settings_json  # An object.
int64 seed
float64 rate  # Simulated seconds per second. 0: lockstep.

float64 origin_latitude_deg  # WGS-84. East and north are azimuthal equidistant about this point.
float64 origin_longitude_deg

# The box that holds every scheduled route, for framing a display.
float64 west_m
float64 east_m
float64 south_m
float64 north_m
float64 floor_m
float64 ceiling_m

float64 separation_m
float64 vertical_m

string rules_json  # The planners' Rules as an object: minima, link, routes, seed, step_s, geofences, features and units.
