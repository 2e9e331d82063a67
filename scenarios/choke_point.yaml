version: 1
description: Aircraft on a circle, all bound through its centre (Archibald 2008, Table II)
kind: choke_point
aircraft: 12
radius_nmi: 50
