import os
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest

from beacon import Beacon
from support import AIR_SAT, REPOSITORY


class Graph:
    """A test's own ROS domain, with a node in it and the processes that the test starts."""

    def __init__(self):
        import rclpy
        from rclpy.executors import SingleThreadedExecutor

        self.domain = int(os.environ["ROS_DOMAIN_ID"])
        path = os.pathsep.join(filter(None, [str(REPOSITORY / "test/helpers"), os.environ.get("PYTHONPATH")]))
        self.environment = os.environ | {"PYTHONPATH": path, "ROS_LOG_DIR": "log"}
        self.started = []
        self.context = rclpy.Context()
        self.context.init(["--ros-args", "-e", "/air_sat_test", "--disable-external-lib-logs"], domain_id=self.domain)
        self._beacon = Beacon(self.context)
        self.node = self._beacon.node
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)

    def start(self, *command):
        """In a process group of its own, as a shell would."""
        with Path("output.txt").open("a") as output:
            options = {"env": self.environment, "stdout": output, "stderr": output, "start_new_session": True}
            self.started.append(subprocess.Popen(list(map(str, command)), stdin=subprocess.DEVNULL, **options))
        return self.started[-1]

    def launch(self, *arguments, view="none", out="live"):
        return self.start(AIR_SAT, "launch", *arguments, *(("--view", view) if view else ()), "--out", out)

    def nodes(self):
        return {f"{space.rstrip('/')}/{name}" for name, space in self.node.get_node_names_and_namespaces()}

    def topics(self):
        return {name for name, _ in self.node.get_topic_names_and_types()}

    def step(self, steps, namespace=""):
        """Flies some steps of a paused run, and returns the time at which it stands."""
        from air_sat.srv import Step
        from rosgraph_msgs.msg import Clock

        clock = self.listen(Clock, f"{namespace}/clock", latched=True)
        until_s = self.call(Step, f"{namespace}/airspace/step", steps=steps).until_s
        self.wait_until(lambda: clock and clock[-1].clock.sec + clock[-1].clock.nanosec / 1e9 >= until_s - 1e-6)
        return until_s

    def resume(self, namespace=""):
        from std_srvs.srv import SetBool

        self.call(SetBool, f"{namespace}/airspace/pause", data=False)

    @property
    def output(self):
        return Path("output.txt").read_text()

    def finish(self, process, status=0):
        self.wait_until(lambda: process.poll() is not None, 240)
        assert process.returncode == status, self.output

    def interrupt(self, process):
        os.killpg(process.pid, signal.SIGINT)

    def listen(self, message_type, topic, latched=False):
        """A list that fills while the test waits."""
        from rclpy.qos import DurabilityPolicy, QoSProfile

        heard = []
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
        self.node.create_subscription(message_type, topic, heard.append, QoSProfile(depth=400, durability=durability))
        return heard

    def wait_until(self, condition, timeout_s=90):
        deadline_s = time.monotonic() + timeout_s
        while not (result := condition()):
            assert time.monotonic() < deadline_s, f"timed out. Output:\n{self.output}"
            self.executor.spin_once(timeout_sec=0.05)
        return result

    def call(self, service_type, name, **fields):
        client = self.node.create_client(service_type, name)
        self.wait_until(client.service_is_ready)
        future = client.call_async(service_type.Request(**fields))
        self.wait_until(future.done)
        return future.result()

    def close(self):
        for process in self.started:
            if process.poll() is None:
                for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                    member.terminate()
                process.wait(30)
        self.executor.shutdown()
        self._beacon.close()
        self.context.shutdown()


@pytest.fixture
def graph():
    graph = Graph()
    yield graph
    graph.close()


@pytest.fixture
def airfield(graph):
    """The bridge calls it with `keys`."""
    from pymavlink import mavutil

    from airfield import Airfield

    airfield = Airfield(graph, mavutil.mavudp("127.0.0.1:0", input=True))
    airfield.keys = f"link=udpout port={airfield.link.port.getsockname()[1]}"
    yield airfield
    airfield.link.close()
