"""What each view shows, as plain data that the widgets and Matplotlib both draw."""
