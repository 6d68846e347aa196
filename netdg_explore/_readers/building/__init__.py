"""From a RawNetwork to a Network, in the same way for every format."""
