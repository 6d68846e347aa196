"""The explorer, which arranges controls and views around one scenario."""
