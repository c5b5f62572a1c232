"""From the damage of each run to the study's result."""
