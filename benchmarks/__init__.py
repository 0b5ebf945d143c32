"""Times and memory beside other libraries. Run them with ``make bench``."""
