version: 1
kind: flights
description: Every key that a list of flights had in 0.1.0.
origin: {latitude_deg: -33.9, longitude_deg: 151.2}
link: {range_nmi: 30, loss: 0.2, latency_s: 1, noise_m: 40}
minima: {separation_nmi: 3, vertical_ft: 800, collision_ft: 200, arrival_nmi: 0.3}
noncompliant_share: 0.1
max_turn_rate_deg_s: 4
command_hold_s: 2
duration_s: 12
routes:
  - {id: R1, origin_nmi: [-2, 0], destination_nmi: [20, 0], waypoints_nmi: [[9, 1]], speed_kt: 420, altitude_ft: 31000, spacing_s: 60}
flights:
  - {id: A, origin_nmi: [-2, 0], destination_nmi: [20, 0], waypoints_nmi: [[9, 1]], speed_kt: 420, altitude_ft: 31000}
  - id: D-ABCD
    address: 3c4b26
    origin_nmi: [2, 0]
    destination_nmi: [-20, 0]
    speed_kt: 480
    altitude_ft: 31000
    entry_altitude_ft: 30500
    start_s: 2
    heading_deg: 260
    delay_s: 30
    max_turn_rate_deg_s: 3
    max_climb_ft_min: 1500
    max_acceleration_kt_s: 2
    min_speed_kt: 400
    max_speed_kt: 520
  - {id: C, origin_nmi: [0, 9], destination_nmi: [0, 10], compliant: false}
