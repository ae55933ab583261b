"""From a user's own file to an estimate and a report."""
