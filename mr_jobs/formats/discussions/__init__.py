"""A reader for each form in which discussions are stored."""
