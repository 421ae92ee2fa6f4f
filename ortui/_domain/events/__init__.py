"""The kinds of event, what each does to a day, and when each is refused."""
