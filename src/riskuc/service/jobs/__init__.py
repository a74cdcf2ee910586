"""A job's way: `intake` and `files` check it, `dispatcher` hands it out, and `work` runs it."""
