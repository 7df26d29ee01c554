import json

import cloudpickle

from dronegis.dispatch import Decline, Policy
from dronegis.reasons import Cure, Reason, undelivered
from dronegis.sim.world import World
from dronegis.study.running.jobs import Job, carry_out
from tests.builders import square


def test_the_cure_of_a_users_reason_survives_a_job_and_json():
    class Refuses(Policy):
        def order_placed(self, view, order):
            yield Decline(order, Reason("too far for us", Cure.NEARER_DEPOT))

    scenario = square(demand__orders=3)
    result = carry_out(
        Job(0, 0, scenario, 0, packed_policy=cloudpickle.dumps(Refuses())), [World.of(scenario)]
    )
    ((reason, orders),) = undelivered(json.loads(json.dumps(result.figures))).items()
    assert (reason, orders) == ("too far for us; no trucks", 3)
    assert reason.cures == {Cure.NEARER_DEPOT, Cure.MORE_TRUCKS}
