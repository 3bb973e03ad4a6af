"""What comes with Lastround: where its data is, and its usual seed."""

from pathlib import Path

DATA = Path(__file__).parent
REGIONS = DATA / "regions"
USUAL_SEED = 2018
