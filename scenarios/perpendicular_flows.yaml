version: 1
description: Two streams that cross at right angles, for a day (Archibald 2008, Table III)
kind: perpendicular_flows
string_length: 0
duration_s: 86400
