"""What runs inside tasks: one mrjob class per analysis, and the parts they share."""
