"""`what_if`: two networks solved alike, and an answer that can be quoted."""
