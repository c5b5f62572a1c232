"""Where a package's balls are, and what they are called."""
