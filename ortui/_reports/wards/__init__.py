"""The pages for the wards: what they may say of a patient, their addresses, and their HTML."""
