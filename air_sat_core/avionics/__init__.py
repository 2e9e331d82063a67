"""Wire formats: bytes in, observations out. Nothing here opens a socket."""
