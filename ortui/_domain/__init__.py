"""The model as plain values and rules. It reads no file and draws nothing."""
