"""What an aircraft is: its state, its commands, the rules of a run, and how it follows a route."""
