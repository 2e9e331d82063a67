"""`air_sat.msg` and `air_sat.srv` for a pip install. Under colcon, the generated package takes this one's place.

Messages are compiled against the ROS at hand, which a wheel cannot know, so the first import builds them.
"""

from air_sat._build import load_interfaces

__path__.append(str(load_interfaces()))
