version: 1
description: Airliners on four bent routes that climb, descend and cross, for an hour, in wind and beside a danger area
wind:
  layers:
    - {altitude_ft: 20000, from_deg: 250, speed_kt: 40}
    - {altitude_ft: 36000, from_deg: 280, speed_kt: 80}
geofences:
  - {id: danger-area, polygon_nmi: [[-12, 24], [20, 24], [28, 46], [0, 62], [-22, 46]], floor_ft: 10000, ceiling_ft: 45000}
duration_s: 3600
finish_flights: true
routes:
  - &airway
    id: EAST
    vehicle: airliner
    arrivals: random
    spacing_s: 120
    mean_spacing_s: 240
    altitude_ft: 35000
    origin_nmi: [-100, -20]
    destination_nmi: [100, 25]
    waypoints: [{at_nmi: [-50, 10]}, {at_nmi: [0, 0]}, {at_nmi: [50, 25]}]
  - <<: *airway
    id: NORTH
    origin_nmi: [-10, -100]
    destination_nmi: [-55, 100]
    waypoints: [{at_nmi: [-30, -45]}, {at_nmi: [-20, 20]}, {at_nmi: [-45, 60]}]
  - <<: *airway
    id: ARRIVAL
    origin_nmi: [70, 100]
    destination_nmi: [20, -100]
    waypoints:
      - {at_nmi: [45, 55]}
      - {at_nmi: [30, -10], altitude_ft: 33000}
      - {at_nmi: [45, -55], altitude_ft: 24000, speed_kt: 420}
      - {at_nmi: [25, -90], altitude_ft: 16000, speed_kt: 360}
  - <<: *airway
    id: DEPARTURE
    origin_nmi: [100, -60]
    destination_nmi: [-100, -60]
    altitude_ft: 18000
    speed_kt: 360
    waypoints:
      - {at_nmi: [60, -35], altitude_ft: 26000, speed_kt: 400}
      - {at_nmi: [5, -15], altitude_ft: 34000, speed_kt: 450}
      - {at_nmi: [-55, -25], altitude_ft: 36000}
