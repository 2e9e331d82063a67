# What every aircraft receives in one step, on /_bundles/traffic. See StateBundle.

std_msgs/Header header
uint8[] reports  # Records.
uint32[] address  # Of the receivers, ascending.
uint32[] starts  # Receiver i hears the reports whose indices lie in `heard` from starts[i] up to starts[i + 1].
uint32[] heard
uint32[] remapped  # Those whose traffic has another name, and must be read from there.
