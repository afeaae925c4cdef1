from tests.faults.campaign import Campaign
from tests.kafka.real_servers import RealServers


def test_nothing_is_lost_through_every_fault_of_real_servers(tmp_path):
    with Campaign(seed=1, directory=tmp_path, make_servers=RealServers) as campaign:
        report = campaign.run(kills=5)
    assert len(report["faults"]) == 14
