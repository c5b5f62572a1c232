"""The results folder while a study runs: locks, checkpoints and what a killed run leaves."""
