"""What makes the scheme run fast: compiling, threads and the time loop. It holds no formula."""
