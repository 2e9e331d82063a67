# The broadcasts of a host's transponders that nobody but the radio listens to, on /adsb/_bundle. See StateBundle.

std_msgs/Header header
uint8[] reports  # Records.
