version: 1
description: Five aircraft that meet at the centre of a circle after 10 minutes (Yang 2017, Fig. 3)
# The radius is 141.7 km. Speeds are 14.17 km/min, within 11.34 and 17.
flights:
  - {id: A, origin_nmi: [76.5119, 0], destination_nmi: [-76.5119, 0], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
  - {id: B, origin_nmi: [23.6435, 72.7671], destination_nmi: [-23.6435, -72.7671], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
  - {id: C, origin_nmi: [-61.8994, 44.9726], destination_nmi: [61.8994, -44.9726], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
  - {id: D, origin_nmi: [-61.8994, -44.9726], destination_nmi: [61.8994, 44.9726], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
  - {id: E, origin_nmi: [23.6435, -72.7671], destination_nmi: [-23.6435, 72.7671], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
