"""The local web page: its server, the answers it gives, and the files in static/."""
