"""Turning a hospital's case log into days: tables, then columns, rows and days."""
