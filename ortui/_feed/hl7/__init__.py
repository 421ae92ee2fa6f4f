"""HL7 scheduling messages: receiving them, reading them, and the ledger of bookings."""
