"""From a Survey to a Network, in the same way for every format."""
