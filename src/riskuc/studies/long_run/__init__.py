"""What adequacy and the yearly simulation share."""
