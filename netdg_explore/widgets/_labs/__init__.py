"""Self-contained widgets for teaching."""
