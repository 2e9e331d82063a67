"""One file for each verb of `air-sat`."""
