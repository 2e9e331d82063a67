# A sign of life, on /heartbeat. A process sends one twice a second, once it is ready to work.

string process  # Such as radio or planner_host_0.
uint32 pid
