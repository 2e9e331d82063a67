version: 1
description: Delivery drones between two depots and four pads, for 10 minutes, in wind and round geofences
step_s: 0.2
minima: {separation_m: 20, vertical_m: 10, collision_m: 2, arrival_m: 4}
link: {range_m: 600}
wind:
  layers:
    - {altitude_m: 10, from_deg: 230, speed_m_s: 3}
    - {altitude_m: 120, from_deg: 260, speed_m_s: 7}
  gust_m_s: 2
geofences:
  - {id: district, keep: in, polygon_m: [[-750, -550], [750, -550], [750, 550], [-750, 550]], ceiling_m: 120}
  - {id: hospital, polygon_m: [[-130, -130], [170, -130], [170, 20], [40, 20], [40, 190], [-130, 190]]}
  - {id: mast, centre_m: [400, 290], radius_m: 45}
  - {id: school, centre_m: [-420, -290], radius_m: 70, ceiling_m: 100, from_s: 180, until_s: 420}
duration_s: 600
finish_flights: true
# Each rises from its pad, cruises at 60 m, and comes down on another. The routes bend round the hospital.
# The mast and the school, whose fence is in force for four minutes, are left to the planner.
routes:
  - &parcel
    id: WN
    vehicle: multirotor
    altitude_m: 10
    arrivals: random
    spacing_s: 22
    mean_spacing_s: 32
    origin_m: [-650, 40]
    destination_m: [600, 320]
    waypoints:
      - {at_m: [-650, 40], altitude_m: 60, hover_s: 0}
      - {at_m: [-170, 250]}
      - {at_m: [600, 320], hover_s: 0}
      - {at_m: [600, 320], altitude_m: 10, hover_s: 0}
  - <<: *parcel
    id: WS
    origin_m: [-650, -40]
    destination_m: [600, -400]
    waypoints:
      - {at_m: [-650, -40], altitude_m: 60, hover_s: 0}
      - {at_m: [-170, -200]}
      - {at_m: [600, -400], hover_s: 0}
      - {at_m: [600, -400], altitude_m: 10, hover_s: 0}
  - <<: *parcel
    id: EN
    origin_m: [650, 40]
    destination_m: [-600, 400]
    waypoints:
      - {at_m: [650, 40], altitude_m: 60, hover_s: 0}
      - {at_m: [90, 260]}
      - {at_m: [-600, 400], hover_s: 0}
      - {at_m: [-600, 400], altitude_m: 10, hover_s: 0}
  - <<: *parcel
    id: ES
    origin_m: [650, -40]
    destination_m: [-600, -320]
    waypoints:
      - {at_m: [650, -40], altitude_m: 60, hover_s: 0}
      - {at_m: [190, -200]}
      - {at_m: [-600, -320], hover_s: 0}
      - {at_m: [-600, -320], altitude_m: 10, hover_s: 0}
