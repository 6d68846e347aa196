"""What widgets share and act on. Nothing here is a widget."""
