"""Sockets and serial lines that never block."""
