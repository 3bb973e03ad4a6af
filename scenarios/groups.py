"""The ways in which people are grouped. A group's position in its tuple is its code in arrays."""

SEXES = ("male", "female")
QUINTILES = ("Q1", "Q2", "Q3", "Q4", "Q5")
DRINKER_GROUPS = ("abstainer", "moderate", "occasional_binge", "heavy")
POPULATION_GROUPS = ("black_african", "coloured", "indian_asian", "white", "other")
AGE_BANDS = ("15-24", "25-34", "35-44", "45-54", "55-64", "65+")
AGE_BAND_STARTS = (15, 25, 35, 45, 55, 65)
CHANNELS = ("on_trade", "off_trade")

ABSTAINER, MODERATE, OCCASIONAL_BINGE, HEAVY = range(4)
ADULT_AGE = AGE_BAND_STARTS[0]
OLDEST_AGE = 110
"""Anyone older has the rates of this age."""
