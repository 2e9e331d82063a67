"""A Dask scheduler or, given its address, a worker. It prints its own address, and cannot leave the loopback."""

import asyncio
import os
import sys

LOOPBACK = "127.0.0.1"


def keep_to_loopback(event, arguments):
    """By default Dask listens everywhere, and connects a socket to an outside address to learn its own."""
    if event in ("socket.bind", "socket.connect", "socket.sendto") and arguments[1][0] != LOOPBACK:
        os.write(2, f"refused: {event} {arguments[1]}\n".encode())
        os._exit(70)


async def serve(scheduler=None):
    from distributed import Scheduler, Worker

    # Its pages of health and metrics cannot be turned off, even without the dashboard.
    local = {"host": LOOPBACK, "port": 0, "dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    async with Worker(scheduler, nthreads=1, local_directory=".", **local) if scheduler else Scheduler(**local) as node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    sys.addaudithook(keep_to_loopback)
    asyncio.run(serve(*sys.argv[1:]))
