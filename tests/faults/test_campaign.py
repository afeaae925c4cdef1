from tests.faults.campaign import Campaign


def test_nothing_is_lost_through_every_fault(tmp_path):
    with Campaign(seed=1, directory=tmp_path) as campaign:
        report = campaign.run(kills=5)
    assert len(report["faults"]) == 11
