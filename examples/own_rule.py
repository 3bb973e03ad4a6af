"""A rule of your own: what if heavy drinkers drift back to their old habits within five years?"""

from lastround.agents import Drinker
from lastround.sim import AlcoholModel


class Backslider(Drinker):
    def respond(self, usual, proposed):
        if self.drinker_group != "heavy":
            return proposed
        drift = min((self.model.year - 2018) / 5, 1)
        return proposed + drift * (usual - proposed)


for rule in (Drinker, Backslider):
    model = AlcoholModel("mup-10", agents=3_000, method="expected", drinker=rule)
    while model.running:
        model.step()
    deaths = model.results().query("measure == 'deaths' and condition == 'all' and by == 'all'")
    print(
        f"{rule.__name__}: about {round(-deaths['change'].item(), -1):,.0f} deaths averted (stand-in survey)"
    )
