"""Telling others of an open day: the handover, and the pages for the wards."""
