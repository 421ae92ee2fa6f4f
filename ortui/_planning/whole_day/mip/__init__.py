"""The whole day as a mixed-integer program. Only this package loads HiGHS."""
