# What a host needs beside /fleet to serve all of its aircraft, on /_bundles/states, before each /fleet.
#
# Bundles pass between the processes of one version of air_sat. Other nodes use each aircraft's own topics.
# Records are those of air_sat_core, as 64-bit words: a bit for each word, and then the words that are not zero.

std_msgs/Header header
uint32[] address  # As in that /fleet.
uint8[] ownships  # A record for each address, in a run that has features.
uint8[] ended  # The last state of each flight that has just left.
uint32[] asked_again  # Those whose answer is overdue.
uint32[] remapped  # Those whose state or ownship has another name, and must be read from there.
