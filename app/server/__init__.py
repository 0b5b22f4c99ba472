"""Serving the page: start-up, the WSGI servers, HTTP rules, worker processes and streaming."""
