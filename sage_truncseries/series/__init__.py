"""The series that users get, and the ring of formal solutions."""
