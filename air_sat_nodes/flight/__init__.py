"""The nodes of one aircraft, the radio, the ground node, and their hosts."""
