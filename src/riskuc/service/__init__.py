"""The HTTP service: routes, a job store, a dispatcher to the workers, and a web page."""
