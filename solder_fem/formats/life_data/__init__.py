"""The lives measured in tests."""
