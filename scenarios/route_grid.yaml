version: 1
description: A grid of routes with random arrivals and four crossings, for three hours (after Devasia 2011)
kind: route_grid
rows: 2
columns: 2
arrivals: random
duration_s: 10800
