"""What the studies that vary a value have in common."""
