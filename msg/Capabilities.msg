# Which commands a rig flies, on its aircraft's `capabilities` topic. Publish it latched, or repeat it.
# Its Targets then follow the flight plan in the others. This takes the place of the flight's key `flies`.

bool heading
bool speed
bool level
