"""The exit statuses of `air-sat`, besides 0."""

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
