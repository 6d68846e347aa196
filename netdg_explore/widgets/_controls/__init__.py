"""Widgets that edit the state."""
