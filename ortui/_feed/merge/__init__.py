"""Where lists and messages both end: what is new about a case becomes journal entries."""
