version: 1
flights:
  - {id: A, origin_nmi: [-4, 0], destination_nmi: [0, 0]}
  - {id: B, origin_nmi: [2, -3], destination_nmi: [2, 1], speed_kt: 450, altitude_ft: 35500, start_s: 5, compliant: false}
