"""One frozen class for each kind of event, with what it does to a day and when it is refused."""
