"""What each format means. Each reader fills a Survey, and hands it to `build`."""
