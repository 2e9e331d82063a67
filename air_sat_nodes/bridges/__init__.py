"""Nodes that join the graph to autopilots, displays and receivers. docs/guide/bridges.md is their manual."""
