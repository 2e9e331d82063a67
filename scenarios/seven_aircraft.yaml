version: 1
description: Seven aircraft that meet at the centre of a circle after 10 minutes (Yang 2017, Fig. 3)
# The radius is 141.7 km. Speeds are 14.17 km/min, within 11.34 and 17.
flights:
  - {id: A, origin_nmi: [76.5119, 0], destination_nmi: [-76.5119, 0], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
  - {id: B, origin_nmi: [47.7044, 59.8194], destination_nmi: [-47.7044, -59.8194], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
  - {id: C, origin_nmi: [-17.0255, 74.5936], destination_nmi: [17.0255, -74.5936], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
  - {id: D, origin_nmi: [-68.9348, 33.1973], destination_nmi: [68.9348, -33.1973], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
  - {id: E, origin_nmi: [-68.9348, -33.1973], destination_nmi: [68.9348, 33.1973], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
  - {id: F, origin_nmi: [-17.0255, -74.5936], destination_nmi: [17.0255, 74.5936], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
  - {id: G, origin_nmi: [47.7044, -59.8194], destination_nmi: [-47.7044, 59.8194], speed_kt: 459.07, min_speed_kt: 367.39, max_speed_kt: 550.76}
