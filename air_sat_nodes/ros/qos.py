"""Quality of service. Our own publishers are all reliable: the radio node decides what is lost, not the middleware."""

from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy

LATEST = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Only the newest counts, and a node that is discovered late still gets it."""

RECENT = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Every message counts, and a node that joins late gets the latest hundred."""

STREAM = QoSProfile(depth=10)
"""ROS's default, so that any publisher or tool matches."""

FROM_DEVICE = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For a subscriber that any publisher must match, a best-effort one too. What is lost is asked for again."""

SIGHTINGS = QoSProfile(depth=2_000)
"""A stream whose queue holds a second's sightings from a full track table, since they are sent at once."""

FROM_MANY = QoSProfile(history=HistoryPolicy.KEEP_ALL)
"""For a subscriber to which many write at once, where no message may push out another."""
