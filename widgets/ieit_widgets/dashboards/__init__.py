"""The layouts of the dashboards. A dashboard's notebook only calls one of them."""
