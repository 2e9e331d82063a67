version: 1
duration_s: 600
routes:
  - {id: E, origin_nmi: [-45, 0], destination_nmi: [45, 0], spacing_s: 50, start_s: 20}
  - {id: N, origin_nmi: [0, -45], destination_nmi: [0, 45], arrivals: random, mean_spacing_s: 70}
