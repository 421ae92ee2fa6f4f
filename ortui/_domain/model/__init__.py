"""The data: a site's settings, and a day's rooms, staff and cases."""
