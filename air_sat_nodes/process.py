"""The entry point of every process: `python -m air_sat_nodes.process NODE [--ros-args ...]`."""

import signal
import sys
from collections.abc import Sequence
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.common.interpreter import spare_the_collector
from air_sat_core.common.libraries import check_libraries
from air_sat_nodes.bringup.node_kinds import KINDS, make_node
from air_sat_nodes.bringup.watchdog import Watchdog, is_launched
from air_sat_nodes.ros.network import confine_this_process

_LEAVING_S = 10


def main(arguments: Sequence[str]) -> int:
    """Spin one node until it is done or told to stop, and return the exit status."""
    # Before the slow imports, so that an early Ctrl-C prints no traceback. A step is never cut in two.
    stops: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: stops.append(received))
    spare_the_collector()
    try:
        if not arguments or arguments[0] not in KINDS:
            raise InputError(f"name a node: {', '.join(KINDS)}")
        if not is_launched():  # Its launcher has.
            check_libraries(live=True)
        confine_this_process()
        return _spin(arguments[0], list(arguments), stops)
    except InputError as error:
        print(f"air_sat: {error}", file=sys.stderr)
        return 2


def _spin(kind: str, arguments: list[str], stops: list[int]) -> int:
    watchdog = Watchdog()
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    try:
        executor, node = new_executor(), make_node(kind)
        executor.add_node(node)
        failed = True
        try:
            while not stops and node.exit_status is None:
                executor.spin_once(timeout_sec=0.1)
            failed = False
        finally:
            node.close(failed)
            watchdog.end_within(_LEAVING_S)
            executor.shutdown()
            node.destroy_node()
        return node.exit_status or 0
    finally:
        rclpy.shutdown()


def new_executor() -> Any:
    """The events executor where ROS has it: its cost per message does not grow with the number of nodes."""
    try:
        from rclpy.experimental.events_executor import EventsExecutor
    except ImportError:
        from rclpy.executors import SingleThreadedExecutor

        return SingleThreadedExecutor()
    return EventsExecutor()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
