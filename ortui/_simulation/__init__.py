"""Days played out minute by minute: policies, studies and the sample generator."""
