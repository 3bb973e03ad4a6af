"""The Western Cape's municipalities and districts: their share of its people, and their rates of violence."""
