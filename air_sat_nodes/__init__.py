"""The ROS 2 nodes. Their public interface is the graph that docs/ros.md describes, not this package."""
