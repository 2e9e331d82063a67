# The commands of one process that nobody but the airspace listens to, on /_bundles/commands. See StateBundle.

std_msgs/Header header
string source  # As in HeadingCommand.
uint32[] address
uint8[] orders  # A record for each address.
uint32[] giving_way  # As in Fleet.
uint32[] given_way
Remark[] notes  # The alerts and rows of each command that has any.
Remark[] remarks  # As in the HeadingCommand of the first address.
