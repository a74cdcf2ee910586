"""What the studies of a day's operation share."""
