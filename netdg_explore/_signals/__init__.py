"""Timing signals: the search for better plans, and writing them for SUMO."""
