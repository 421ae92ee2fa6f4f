"""Copying and deleting the files of a folder that is in use."""
