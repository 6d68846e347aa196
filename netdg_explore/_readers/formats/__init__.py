"""What each format means. Each reader fills a RawNetwork, and hands it to `build`."""
