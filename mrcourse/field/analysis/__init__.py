"""From the captures in a file, through the diagnostics, to a chosen estimate."""
