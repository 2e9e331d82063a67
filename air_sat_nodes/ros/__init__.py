"""What our nodes need of ROS beyond a plain publisher or subscription."""
