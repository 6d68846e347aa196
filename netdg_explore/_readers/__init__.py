"""Networks from the files that people have: parsing, then a format, then building."""
