"""From bytes to tables of names and numbers, whatever they describe."""
