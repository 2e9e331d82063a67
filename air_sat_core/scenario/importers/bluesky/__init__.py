"""BlueSky scenario files (`.scn`): a script of timed commands, played through to find each aircraft's course."""
