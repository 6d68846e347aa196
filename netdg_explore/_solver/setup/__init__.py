"""From a network to the flat arrays that the kernels work on, and from those to a Dataset."""
