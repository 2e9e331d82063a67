version: 1
description: Random routes across a circle at a steady density (Archibald 2008, Table I)
kind: random_flights
aircraft: 50
radius_nmi: 100
duration_s: 3000
