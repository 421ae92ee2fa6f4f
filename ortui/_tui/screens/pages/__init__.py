"""The pages that both the live board and the replay board open."""
