"""The web server of the dashboards: Voila, with pages and routes of our own."""
