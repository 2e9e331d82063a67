version: 1
description: Multirotors and fixed-wing drones on a circle, all bound through its centre, in a gusty wind
kind: choke_point
step_s: 0.1
minima: {separation_m: 20, vertical_m: 10, collision_m: 2, arrival_m: 6}
link: {range_m: 600}
wind: {from_deg: 270, speed_m_s: 5, gust_m_s: 1.5}
aircraft: 12
radius_m: 300
vehicle: multirotor+multirotor+fixed_wing_drone
speed_m_s: 15
altitude_m: 100
