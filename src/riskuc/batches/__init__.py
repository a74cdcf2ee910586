"""Many scenarios as one run, in which each can fail alone."""
