# Why a satisficing planner chose as it did, on its aircraft's `reasons` topic.

std_msgs/Header header

# One entry per option.
float64[] option_heading_rad  # Counter-clockwise from east.
float64[] selectability  # Benefit. Sums to 1.
float64[] rejectability  # Cost. Sums to 1.
bool[] satisficing  # Whether the benefit is worth the cost.

uint32 chosen  # Index of the option that was commanded.
uint32 rank  # 1 if it ranks above everyone that it hears.

# Addresses.
uint32[] neighbours  # All that it is tracking.
uint32[] gives_way_to  # Those ranked above it with which it could conflict.
uint32[] noncompliant  # Those that it has seen fail to give way.
