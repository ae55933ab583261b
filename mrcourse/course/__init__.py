"""Questions, checks, verification, handouts and marking."""
