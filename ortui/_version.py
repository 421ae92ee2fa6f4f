"""The version of ortui. The build reads it from here, and so does `--version`."""

VERSION = "0.2.0"
