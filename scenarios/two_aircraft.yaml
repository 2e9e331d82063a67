version: 1
description: Two aircraft on a collision course, one more delayed than the other (Archibald 2008, Fig. 2)
flights:
  - {id: A, origin_nmi: [-50, 0], destination_nmi: [50, 0], delay_s: 600}
  - {id: B, origin_nmi: [0, -50], destination_nmi: [0, 50], delay_s: 300}
