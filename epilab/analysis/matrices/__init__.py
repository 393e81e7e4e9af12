"""What the tests of stability do with a matrix."""
