"""The screen on which a user says what an unclear log holds."""
