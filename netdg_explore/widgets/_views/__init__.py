"""Widgets that draw a result."""
