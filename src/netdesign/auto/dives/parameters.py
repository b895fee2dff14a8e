"""The parameters of the chain of dives."""

from dataclasses import dataclass

from netdesign.lagrangian.dive import DiveRules
from netdesign.models.settings import About, setting


@dataclass(frozen=True)
class DiveOptions:
    dives: float = setting(1.0, About("time for ruin and dive, as a factor; 0 switches it off", most=100))
    dive_iterations: int = setting(50, About("volume iterations between two rounds of fixing", least=1))
    dive_fixing: float = setting(0.25, About("share of the fractional arcs fixed in a round", least=0.001, most=1))
    dive_noise: float = setting(0.1, About("noise on y when choosing the arcs to fix"))
    dive_temperature: float = setting(0.002, About("a design dearer by this share is accepted one time in three"))

    routing_margin = 0.001  # a design this little above the threshold is still routed, for the pool
    polish_temperature, polish_work, most_polish_work = 0.12, 1e4, 3e8  # the work is per pair of open arcs
    pool_margin = 0.004  # a polished design is routed if it is this near the best
    restart_after = 150  # dives without a better design, after which the chain goes back to one of the pool
    most_iteration_work = 2e6  # above it, one dive would take many seconds

    @property
    def rules(self) -> DiveRules:
        return DiveRules(self.dive_iterations, self.dive_fixing, self.dive_noise)
