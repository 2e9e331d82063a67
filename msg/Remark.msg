# A ground planner's alerts and rows for an aircraft that it does not steer: a real one, or one with an external planner.

uint32 address
Alert[] alerts
string rows_json  # As in HeadingCommand.
