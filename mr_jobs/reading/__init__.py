"""From stored bytes to rows: archives, encodings, formats and their limits."""
