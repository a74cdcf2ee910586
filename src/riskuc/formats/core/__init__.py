"""What every reader and writer shares: files, text, faults and notices."""
