"""The ROS 2 nodes. Their public interface is the graph that docs/reference/ros.md describes, not this package."""
