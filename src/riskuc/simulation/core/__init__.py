"""What both simulations share."""
